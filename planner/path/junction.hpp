// How one move gives way to the next.
#pragma once

#include <algorithm>
#include <array>

#include "planner/context/plan_context.hpp"
#include "planner/path/merged_move.hpp"

namespace kerf {

/// A lower speed within some distance of a junction.
struct SlowZone {
  double length_mm = 0;
  SpeedLimit limit;
};

/// What a junction does to the move on one side of it.
struct JunctionSide {
  std::array<SlowZone, 2> zones;  ///< For the corner, and for a change of feed.
  double swing_mm = 0;            ///< The length over which the path swings wide.
  /// The length over which the speed changes by no more than `eased_mm_s2`.
  double eased_mm = 0;
  double eased_mm_s2 = unlimited;
};

/// Two bumps are added to the moves, whatever their shape:
/// - The swing moves the corner outward, and fades out on each side as a parabola.
/// - The blend spreads the change of tangent evenly over `blend_length_mm` of progress on each
///   side, which moves the corner inward by |turn| `blend_length_mm` / 4.
struct Junction {
  [[nodiscard]] double used_after_mm() const { return std::max(blend_length_mm, after.swing_mm); }

  Position turn;                 ///< The tangent after, less the tangent before.
  double angle = 0;              ///< The junction angle θ, as |turn| = 2 sin(θ / 2).
  double swing_per_turn_mm = 0;  ///< The corner moves by `turn` times minus this.
  double blend_length_mm = 0;
  SpeedLimit limit;  ///< Through the blend.
  Stop stop;
  JunctionSide before;
  JunctionSide after;
  double pass_mm_s = 0;  ///< About how fast the tool can be here.
};

/// What a junction needs to know of its neighbours.
struct Surroundings {
  const Junction* previous;
  double next_angle;  ///< 0 if the move after it ends at rest.
};

/// Decides on a junction whose `turn` and `junction angle` are set. With any mode but `off`, the
/// path itself stays within the budget, so that slowing down is always a cure. Speeds and delays
/// are estimates for the rehearsal to check.
void plan_junction(Junction& junction, const MergedMove& in, const MergedMove& out,
                   const Surroundings& around, const PlanContext& context);

}  // namespace kerf

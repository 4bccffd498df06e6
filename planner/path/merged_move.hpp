// A move as it is planned: an arc, a line, or a run of short lines that were merged into one.
#pragma once

#include <memory>

#include "planner/context/plan_context.hpp"
#include "planner/path/path_move.hpp"
#include "planner/speed/segment.hpp"

namespace kerf {

struct MergedMove {
  /// One of its `piece_count` equal pieces. They join smoothly.
  [[nodiscard]] Parabola piece(Index index) const;

  Position start;
  Position end;
  Position start_tangent;  ///< Per unit of progress.
  Position end_tangent;
  std::shared_ptr<const Helix> helix;
  Index piece_count = 1;
  double from_mm = 0;
  double length_mm = 0;
  double deviation_mm = 0;  ///< The most that it is from the programmed point of equal progress.
  double budget_mm = 0;
  double feed_mm_s = unlimited;
  /// How far uncertain lags can put the tool beside it, per unit of speed.
  double uncertainty_s = 0;
  double lag_limit_mm_s = unlimited;   ///< The steady speed at which lag uses up the budget.
  double jerk_limit_mm_s = unlimited;  ///< The highest steady speed on an arc, for its jerk.
  double top_speed_mm_s = 0;           ///< The least of those three and of what the axes allow.
  PathMode path_mode = PathMode::blend;
  bool fixed_feed = false;
};

/// `move` may stand for several merged ones, which are at most `deviation_mm` from it.
void shape_merged_move(MergedMove& merged, const PathMove& move, double deviation_mm,
                       const PlanContext& context);

/// The steady speed at which lag puts the tool `budget_mm` inside a curve. `uncertainty_s` is as in
/// MergedMove.
double curve_speed_mm_s(double curvature_per_mm, double budget_mm, const LagKernel& kernel,
                        double uncertainty_s);

}  // namespace kerf

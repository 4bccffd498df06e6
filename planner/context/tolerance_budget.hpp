// How the tolerance is shared out. Every share that the planner uses stands here.
//
//   tolerance = arc chords + lags between the rehearsed ones + whole steps + budget
//   budget    = merged lines or arc pieces + blend + what the filters and the machine add
//
// The first plan aims at a share of the budget that is just under 1, so that few places need a
// repair. The rehearsal then holds the tool to the budget itself.
#pragma once

#include "machine/model/machine.hpp"

namespace kerf {

/// Shares of the tolerance that are set aside before planning.
namespace tolerance_share {

/// Errors are measured against chords, which lie this far inside an arc.
inline constexpr double arc_chords = 0.002;
/// With `lag_uncertainty`, a lag between the rehearsed extremes can be slightly worse than either.
inline constexpr double lags_between = 0.02;

}  // namespace tolerance_share

/// Shares of the budget.
namespace budget_share {

/// How far a merged line may be from the corners that it skips.
inline constexpr double merged_lines = 0.15;
/// How far the parabolas that stand for an arc may be from it.
inline constexpr double arc_pieces = 0.004;

// The next five are shares of what merged lines or arc pieces have left.
/// The deepest blend. A tool that is slow enough is therefore strictly within the budget.
inline constexpr double blend = 0.985;
/// A blend this shallow is always made, even under G61.
inline constexpr double least_blend = 0.01;
/// How far the path may swing outside a corner.
inline constexpr double swing_wide = 0.95;
/// How far the tool may overshoot a corner.
inline constexpr double overshoot = 0.85;
/// What the blend and the filters together may take at a corner.
inline constexpr double corner = 0.997;

/// What the filters may take on a steady curve.
inline constexpr double steady_curve = 0.995;
/// What unequal axes may take while they speed up along a line.
inline constexpr double unequal_axes = 0.9;
/// What the ringing of one axis may take when it starts or stops at full acceleration.
inline constexpr double swing = 0.8;
/// What a corner keeps for its blend and its filters, however the frame rings.
inline constexpr double corner_despite_swing = 0.2;
/// What uncertain lags may take at a steady speed. The rest is for speeding up and braking.
inline constexpr double uncertain_cruise = 0.8;
/// A tool that swings no further from its progress is calm: the rest leaves room for a stop.
inline constexpr double calm = 0.5;
/// How near to a stop the tool must be to count as in position.
inline constexpr double in_position = 0.25;

/// The sum of all that slowing down cannot remove. Every repair relies on its being below 1.
inline constexpr double at_a_creep = merged_lines + blend * (1 - merged_lines);
static_assert(at_a_creep < 1 && arc_pieces <= merged_lines && swing_wide <= blend);

}  // namespace budget_share

class ToleranceBudget {
 public:
  explicit ToleranceBudget(const Machine& machine) : rounding_mm_(rounding_error_mm(machine)) {
    if (machine.lag_uncertainty > 0) share_left_ -= tolerance_share::lags_between;
  }

  /// What is left of a tolerance for the planner to spend.
  [[nodiscard]] double of(double tolerance_mm) const {
    return share_left_ * tolerance_mm - rounding_mm_;
  }

 private:
  double rounding_mm_;  ///< What whole steps can add to any error.
  double share_left_ = 1 - tolerance_share::arc_chords;
};

}  // namespace kerf

// What every stage of the planner knows about the machine and the options. It never changes.
#pragma once

#include "machine/model/machine.hpp"
#include "planner/context/axis_limits.hpp"
#include "planner/context/tolerance_budget.hpp"
#include "planner/context/tool_response.hpp"
#include "planner/periods.hpp"
#include "planner/setpoint.hpp"

namespace kerf {

/// How far the rehearsal's horizon may be stretched. It bounds memory.
inline constexpr Index most_extra_periods = 8000;

struct PlanContext {
  PlanContext(const Machine& machine, const PlannerOptions& options);

  [[nodiscard]] double budget_mm(double tolerance_mm) const { return budget.of(tolerance_mm); }
  [[nodiscard]] Index periods_in(double time_s) const { return whole_periods_in(time_s, period_s); }

  /// The highest acceleration along `tangent` at which unequal axes keep the line within budget.
  [[nodiscard]] double straight_acceleration_mm_s2(const Position& tangent,
                                                   double budget_mm) const {
    if (!response.kernels_differ || corners == CornerMode::off) return unlimited;
    return response.straight_acceleration_mm_s2(tangent, budget_share::unequal_axes * budget_mm);
  }

  /// One over each axis's highest acceleration. Ringing that no shaper cancels can make that lower
  /// than the axis's own limit.
  [[nodiscard]] Position per_acceleration_for(double budget_mm) const {
    Position per_acceleration = limits.per_acceleration;
    if (!plans_for_ringing()) return per_acceleration;
    const Position by_swing = response.swing_s2 * (1 / (budget_share::swing * budget_mm));
    for (const Axis axis : all_axes) {
      per_acceleration[axis] = std::max(per_acceleration[axis], by_swing[axis]);
    }
    return per_acceleration;
  }
  [[nodiscard]] bool plans_for_ringing() const {
    return response.ringing_cycle_s > 0 && corners != CornerMode::off;
  }

  /// The time for which a change of acceleration is felt: by the jerk filter, or by the frame.
  [[nodiscard]] double braking_unit_s() const {
    constexpr double whole_periods = 1.1;  // They may make the filter longer.
    return std::max(whole_periods * limits.jerk_window_s, response.ringing_cycle_s / 2);
  }

  /// A stop must fit well within the horizon, or its end could not be repaired.
  [[nodiscard]] double longest_stop_s() const {
    constexpr double horizon_share = 0.75;
    return std::max(horizon_share * most_extra_periods * period_s, 2 * limits.stopping_s());
  }

  double period_s;
  CornerMode corners;
  SlowdownSide slowdown;
  Position units_per_mm;
  ToleranceBudget budget;
  AxisLimits limits;
  CommandFilters filters;  ///< At rest, for a predictor to copy.
  MachineModel model;      ///< Likewise.
  ToolResponse response;
  bool swings_wide;
};

}  // namespace kerf

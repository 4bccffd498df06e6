// How the tool answers the interpolator, through the command's filters and the machine together.
// The first plan is estimated from these figures.
#pragma once

#include "planner/command/command_filters.hpp"
#include "planner/model/lag_kernel.hpp"
#include "planner/model/machine_model.hpp"
#include "planner/window.hpp"

namespace kerf {

class ToolResponse {
 public:
  ToolResponse(const Machine& machine, const CommandFilters& filters, const MachineModel& model);

  /// The kernel of the slowest axis that takes part in `direction`.
  [[nodiscard]] const LagKernel& kernel_for(const Position& direction) const;
  [[nodiscard]] const LagKernel& slowest_kernel() const { return kernels_[slowest_axis_]; }

  /// The acceleration along `tangent` at which axes that respond differently may leave it by
  /// `error_mm`.
  [[nodiscard]] double straight_acceleration_mm_s2(const Position& tangent, double error_mm) const;

  /// How long the tool takes to come wholly to rest, once the interpolator has.
  [[nodiscard]] double settling_s() const { return memory_s + ringing_out_s; }

  bool kernels_differ = false;
  /// How far the lag uncertainty can put any one axis ahead or behind, per unit of its speed.
  double uncertainty_s = 0;
  /// How far ringing can put each axis from where its kernel has it, per unit of acceleration.
  Position swing_s2;
  /// How far each motor can pass a stop, per unit of braking. That takes a loop that overshoots, or
  /// a lag that may be shorter than its lead.
  Position overshoot_s2;
  Position overshoot_lasts_s;  ///< Until the motor has come most of the way back.
  double ringing_cycle_s = 0;  ///< The longest of any axis; 0 on a rigid frame.
  double ringing_out_s = 0;    ///< After this long, every frame has lost 95% of its swing.
  Index memory_periods = 0;    ///< After this many only the frame still remembers an input.
  double memory_s = 0;

 private:
  PerAxis<LagKernel> kernels_;  ///< At the slow end of the lag uncertainty.
  Axis slowest_axis_ = 0;       ///< By variance.
  /// For each axis and each before it, how far apart a unit of acceleration can put the two.
  PerAxis<Position> mismatch_s2_;
};

}  // namespace kerf

#include "planner/context/tool_response.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>

#include "machine/model/input_shaper.hpp"
#include "planner/periods.hpp"
#include "planner/vectors.hpp"

namespace kerf {
namespace {

/// Where in `lag_uncertainty` the axis's lag is.
enum class LagCase : std::uint8_t { stated, slowest, quickest };

/// From the interpolator to the tool; or only to the motor, if no shaper ends the tool's ringing.
ImpulseResponse response_of(CommandFilters filters, MachineModel model, Axis axis, bool to_tool,
                            LagCase lag) {
  PathPoint step;
  step.position[axis] = 1;
  return impulse_response_of([&] {
    model.advance(filters.advance(step));
    const Position motor = lag == LagCase::slowest    ? model.extreme_motor(0)
                           : lag == LagCase::quickest ? model.quickest_motor()
                                                      : model.motor();
    return to_tool ? motor[axis] + model.frame().swing()[axis] : motor[axis];
  });
}

/// The furthest that the tool can be from where response_of() has it, after a unit step in
/// acceleration.
double swing_s2_of(CommandFilters filters, MachineModel model, Axis axis, bool shaped,
                   double duration_s, double period_s) {
  double furthest_s2 = 0;
  PathPoint point;
  for (double time_s = 0; time_s < duration_s; time_s += period_s) {
    point.position[axis] = square(time_s) / 2;
    model.advance(filters.advance(point));
    const ToolBox& box = model.frame().box();
    const double expected = shaped ? model.frame().swing()[axis] : 0;
    furthest_s2 =
        std::max(furthest_s2, std::abs(box.center[axis] - expected) + box.half_size[axis]);
  }
  return furthest_s2;
}

}  // namespace

ToolResponse::ToolResponse(const Machine& machine, const CommandFilters& filters,
                           const MachineModel& model) {
  constexpr Index spare_periods = 4;  // The jerk is a difference over that many setpoints.
  constexpr double decays_to_ring_out = 3;
  constexpr double least_mismatch_periods2 = 0.01;
  const double period_s = machine.period_s;
  double unshaped_cycle_s = 0;  // The worst of a swing shows within one cycle.
  PerAxis<ImpulseResponse> responses;
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    if (!settings.present) continue;
    const bool shaped = chosen_shaper(machine, axis) != Shaper::none;
    responses[axis] = response_of(filters, model, axis, shaped, LagCase::stated);
    const ImpulseResponse slow_response =
        response_of(filters, model, axis, shaped, LagCase::slowest);
    kernels_[axis] = LagKernel(slow_response, period_s);
    memory_periods = std::max(memory_periods, std::ssize(slow_response) + spare_periods);
    const Overshoot overshoot =
        overshoot_of(response_of(filters, model, axis, false, LagCase::quickest));
    overshoot_s2[axis] = overshoot.periods2 * square(period_s);
    overshoot_lasts_s[axis] = overshoot.lasting_periods * period_s;
    // A lead cancels the lag, but not the uncertainty of it.
    const double lag_periods = moments_of(axis_response(settings, period_s)).mean +
                               command_lead_periods(settings, period_s);
    uncertainty_s = std::max(uncertainty_s, machine.lag_uncertainty * (lag_periods * period_s));
    if (settings.rings()) {
      const double cycle_s = 1 / ((1 - machine.resonance_uncertainty) * settings.resonance_hz);
      ringing_cycle_s = std::max(ringing_cycle_s, cycle_s);
      const double decay_s = cycle_s / (2 * std::numbers::pi * settings.damping);
      ringing_out_s = std::max(ringing_out_s, decays_to_ring_out * decay_s);
      if (!shaped) unshaped_cycle_s = std::max(unshaped_cycle_s, cycle_s);
      swing_s2[axis] = swing_s2_of(filters, model, axis, shaped,
                                   2 * (kernels_[axis].mean_s() + cycle_s), period_s);
      // About half of that swing stays for as long as the acceleration does.
      kernels_[axis].add_variance(swing_s2[axis]);
    }
    if (kernels_[axis].variance_s2() > slowest_kernel().variance_s2()) slowest_axis_ = axis;

    for (Axis other = 0; other < axis; ++other) {
      if (!machine.axes[other].present) continue;
      const double mismatch_periods2 = mismatch_periods2_of(responses[axis], responses[other]);
      mismatch_s2_[axis][other] = mismatch_periods2 * square(period_s);
      kernels_differ = kernels_differ || mismatch_periods2 > least_mismatch_periods2;
    }
  }
  const double lead_s = std::ranges::max(machine.axes, {}, &AxisSettings::lead_s).lead_s();
  memory_periods += whole_periods_in(unshaped_cycle_s + lead_s, period_s);
  memory_s = static_cast<double>(memory_periods) * period_s;
}

const LagKernel& ToolResponse::kernel_for(const Position& direction) const {
  if (!kernels_differ) return kernels_[slowest_axis_];
  constexpr double least_share = 0.1;  // Of the axis that moves most.
  const double least_part = least_share * peak(direction);
  const LagKernel* slowest = nullptr;
  for (const Axis axis : all_axes) {
    if (std::abs(direction[axis]) <= least_part) continue;
    if (slowest == nullptr || kernels_[axis].variance_s2() > slowest->variance_s2()) {
      slowest = &kernels_[axis];
    }
  }
  return slowest == nullptr ? kernels_[slowest_axis_] : *slowest;
}

// By Lagrange's identity, the error across a line is a sum over the pairs of axes.
double ToolResponse::straight_acceleration_mm_s2(const Position& tangent, double error_mm) const {
  double across_s4 = 0;
  for (const Axis axis : all_axes) {
    across_s4 += square(tangent[axis]) * norm_squared(scaled(tangent, mismatch_s2_[axis]));
  }
  return across_s4 > 0 ? error_mm * norm(tangent) / std::sqrt(across_s4) : unlimited;
}

}  // namespace kerf

#include "planner/lag/dynamics.hpp"

#include <algorithm>
#include <cmath>

#include "planner/vectors.hpp"

namespace kerf {
namespace {

/// One over the peak of the smoothing's impulse response.
double smoothing_window_s(const Smoothing& smoothing) {
  if (smoothing.shape == SmoothingShape::none) return 0;
  return smoothing.shape == SmoothingShape::bell ? smoothing.time_s / 2 : smoothing.time_s;
}

/// From the interpolator to the tool.
ImpulseResponse response_of(FilterChain chain, Axis axis, bool slow) {
  PathPoint step;
  step.position[axis] = 1;
  return impulse_response_of([&] {
    chain.advance(step);
    return slow ? chain.extreme_tool(0)[axis] : chain.tool().position[axis];
  });
}

}  // namespace

Position mm_per_unit(const Machine& machine) {
  Position factors;
  for (const Axis axis : all_axes) factors[axis] = machine.mm_per_unit(axis);
  return factors;
}

Dynamics::Dynamics(const Machine& machine, const PlannerOptions& options)
    : period_s(machine.period_s),
      corners(options.corners),
      slowdown(machine.slowdown),
      rounding_mm(rounding_error_mm(machine)),
      units_per_mm(reciprocals(mm_per_unit(machine))) {
  // A lag between the extremes that are rehearsed can be slightly worse than either.
  constexpr double doubt_share = 0.02;
  if (machine.lag_uncertainty > 0) tolerance_share -= doubt_share;
  set_limits(machine);
  const double tolerance_mm = options.tolerance_mm.value_or(machine.tolerance_mm);
  filters = FilterChain(machine, plan_jerk_filter(machine, budget_mm(tolerance_mm)));
  per_velocity = reciprocals(max_velocity);
  per_acceleration = reciprocals(max_acceleration);
  per_jerk = reciprocals(max_jerk);
  measure_kernels(machine);
  // Axes that may not keep a straight line need the width of the band for that.
  swings_wide =
      machine.swing_wide && corners == CornerMode::automatic && !kernels_differ && doubt_s == 0;
}

void Dynamics::set_limits(const Machine& machine) {
  constexpr double overshooting_gain = 1.001;
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    travel_min[axis] = settings.min * machine.mm_per_unit(axis);
    travel_max[axis] = settings.max * machine.mm_per_unit(axis);
    // An absent axis never moves, so any finite figures will do that stop it at once.
    max_velocity[axis] = period_s;
    max_acceleration[axis] = 1;
    max_jerk[axis] = unlimited;
    if (!settings.present) continue;

    // The limits are the tool's, so an axis that overshoots its command is given less.
    const ImpulseResponse response = axis_response(settings, period_s);
    const double peak_gain = peak_gain_of(response);
    const double scale = machine.mm_per_unit(axis) / peak_gain;
    overshoots = overshoots || peak_gain > overshooting_gain;
    // Full speed within a hundredth of a period is as good as no limit, once sampled.
    const double sudden = 100 * settings.max_velocity / period_s;
    max_acceleration[axis] = std::min(settings.max_acceleration, sudden) * scale;
    max_jerk[axis] = settings.max_jerk * scale;
    const double overshoot_mm_s = max_acceleration[axis] * peak_lag_periods_of(response) * period_s;
    max_velocity[axis] =
        std::max(settings.max_velocity * scale,
                 settings.max_velocity * machine.mm_per_unit(axis) - overshoot_mm_s);
    limits_jerk = limits_jerk || std::isfinite(settings.max_jerk);
  }
}

// A moving average of length T allows an acceleration of J T, and puts the tool a T² / 24 inside a
// curve. Beyond about T³ = 24 budget / J a longer one costs more on curves than it gains on lines.
std::size_t Dynamics::plan_jerk_filter(const Machine& machine, double budget_mm) {
  if (!limits_jerk) return 0;
  constexpr double favour_lines = 1.25;
  double wanted_s = 0;
  for (const Axis axis : all_axes) {
    const double longest_s = favour_lines * std::cbrt(24 * budget_mm / max_jerk[axis]);
    wanted_s = std::max(wanted_s, std::min(max_acceleration[axis] / max_jerk[axis], longest_s));
  }
  const Index periods = std::max<Index>(periods_in(wanted_s), 1);
  const double average_s = static_cast<double>(periods) * period_s;
  const double smoothing_s = smoothing_window_s(machine.smoothing);
  jerk_window_s = std::max(average_s, smoothing_s);
  for (const Axis axis : all_axes) {
    max_acceleration[axis] = std::min(max_acceleration[axis], max_jerk[axis] * jerk_window_s);
  }
  return smoothing_s >= average_s ? 0 : static_cast<std::size_t>(periods);
}

void Dynamics::measure_kernels(const Machine& machine) {
  constexpr Index spare_periods = 4;  // The jerk is a difference over that many samples.
  constexpr double least_mismatch_periods2 = 0.01;
  PerAxis<ImpulseResponse> responses;
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    if (!settings.present) continue;
    responses[axis] = response_of(filters, axis, false);
    const ImpulseResponse slow_response = response_of(filters, axis, true);
    kernels[axis] = LagKernel(slow_response, period_s);
    memory_periods = std::max(memory_periods, std::ssize(slow_response) + spare_periods);
    if (kernels[axis].variance_s2() > slowest_kernel().variance_s2()) slowest_axis = axis;
    const double lag_s = moments_of(axis_response(settings, period_s)).mean * period_s;
    doubt_s = std::max(doubt_s, machine.lag_uncertainty * lag_s);

    for (Axis other = 0; other < axis; ++other) {
      if (!machine.axes[other].present) continue;
      const double mismatch_periods2 = mismatch_periods2_of(responses[axis], responses[other]);
      mismatch_s2[axis][other] = mismatch_periods2 * square(period_s);
      kernels_differ = kernels_differ || mismatch_periods2 > least_mismatch_periods2;
    }
  }
}

const LagKernel& Dynamics::kernel_for(const Position& direction) const {
  if (!kernels_differ) return kernels[slowest_axis];
  constexpr double least_share = 0.1;  // Of the axis that moves most.
  const double least_part = least_share * peak(direction);
  const LagKernel* slowest = nullptr;
  for (const Axis axis : all_axes) {
    if (std::abs(direction[axis]) <= least_part) continue;
    if (slowest == nullptr || kernels[axis].variance_s2() > slowest->variance_s2()) {
      slowest = &kernels[axis];
    }
  }
  return slowest == nullptr ? kernels[slowest_axis] : *slowest;
}

// By Lagrange's identity, the error across a line is a sum over the pairs of axes.
double Dynamics::straight_acceleration_mm_s2(const Position& tangent, double budget_mm) const {
  constexpr double budget_share = 0.9;
  if (!kernels_differ || corners == CornerMode::off) return unlimited;
  double across_s4 = 0;
  for (const Axis axis : all_axes) {
    across_s4 += square(tangent[axis]) * norm_squared(scaled(tangent, mismatch_s2[axis]));
  }
  return across_s4 > 0 ? budget_share * budget_mm * norm(tangent) / std::sqrt(across_s4)
                       : unlimited;
}

Index Dynamics::periods_in(double time_s) const {
  constexpr double rounding_periods = 1e-6;
  return static_cast<Index>(std::ceil(time_s / period_s - rounding_periods));
}

}  // namespace kerf

#include "planner/lag/filter_chain.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "planner/lag/impulse_response.hpp"

namespace kerf {
namespace {

bool lags(const AxisSettings& axis) {
  return axis.present && (axis.drive_lag_s > 0 || (axis.position_gain && axis.feedforward < 1));
}

// Contours are mostly cut with X and Y, so the slower of those sets the response that the others
// are matched to. Matching a slower Z or rotary axis would round every corner in the plane; the
// others only wait for it.
Axis pace_setter(const Machine& machine, const PerAxis<Moments>& moments) {
  Axis slowest = axis_count;
  for (const Axis axis : all_axes) {
    if (axis > axis_y && slowest != axis_count) break;
    if (!machine.axes[axis].present) continue;
    if (slowest == axis_count || moments[axis].mean > moments[slowest].mean) slowest = axis;
  }
  return slowest;
}

}  // namespace

FilterChain::FilterChain(const Machine& machine, std::size_t jerk_periods) {
  if (jerk_periods > 1) averages_.emplace_back(jerk_periods);
  finite_periods_ = std::max<std::size_t>(jerk_periods, 1);
  add_smoothing(machine.smoothing, machine.period_s);
  if (std::any_of(machine.axes.begin(), machine.axes.end(), lags)) add_axes(machine);
  rest_at({});
}

void FilterChain::add_smoothing(const Smoothing& smoothing, double period_s) {
  if (smoothing.shape == SmoothingShape::none || smoothing.time_s <= 0) return;
  if (smoothing.shape == SmoothingShape::exponential) {
    exponential_gain_ = -std::expm1(-period_s / smoothing.time_s);
    return;
  }
  constexpr double rounding_periods = 1e-9;
  const int stages = smoothing.shape == SmoothingShape::bell ? 2 : 1;
  const auto periods =
      static_cast<std::size_t>(std::ceil(smoothing.time_s / stages / period_s - rounding_periods));
  for (int stage = 0; stage < stages && periods > 1; ++stage) {
    averages_.emplace_back(periods);
    finite_periods_ += periods - 1;
  }
}

void FilterChain::add_axes(const Machine& machine) {
  PerAxis<Moments> moments{};
  double longest_mean = 0;
  for (const Axis axis : all_axes) {
    if (!lags(machine.axes[axis])) continue;
    moments[axis] = moments_of(axis_response(machine.axes[axis], machine.period_s));
    longest_mean = std::max(longest_mean, moments[axis].mean);
  }
  const Axis pace = pace_setter(machine, moments);
  std::size_t longest_delay_periods = 0;
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    if (!settings.present) continue;
    const Moments lagged{std::max(moments[pace].mean - moments[axis].mean, 0.0),
                         moments[pace].variance - moments[axis].variance};
    const Equalizer equalizer(lagged, longest_mean - moments[axis].mean - lagged.mean);
    longest_delay_periods = std::max(longest_delay_periods, equalizer.delay_periods());
    channels_.push_back({axis, equalizer, LagModel(settings, machine.period_s)});
    if (axis == pace) progress_channel_ = channels_.back();
    if (machine.lag_uncertainty > 0 && lags(settings)) {
      doubts_.push_back({axis, LagModel(settings, machine.period_s, 1 + machine.lag_uncertainty),
                         LagModel(settings, machine.period_s, 1 - machine.lag_uncertainty)});
    }
  }
  finite_periods_ += longest_delay_periods;
}

void FilterChain::advance(const PathPoint& interpolated) {
  const bool still = interpolated.progress_mm == input_.progress_mm && interpolated == input_;
  still_periods_ = still ? still_periods_ + 1 : 0;
  input_ = interpolated;
  if (still_periods_ == finite_periods_) {
    // Sheds the rounding that the running sums have gathered.
    for (MovingAverage& average : averages_) average.rest_at(interpolated);
  }
  const PathPoint* signal = &interpolated;
  for (MovingAverage& average : averages_) signal = &average.advance(*signal);
  if (exponential_gain_ < 1) {
    exponential_.add_share(exponential_, *signal, exponential_gain_);
    signal = &exponential_;
  }
  if (channels_.empty()) {
    command_ = signal->position;
    tool_ = *signal;
  } else {
    follow(*signal);
  }
}

void FilterChain::follow(const PathPoint& smoothed) {
  const Position previous_command = command_;
  for (Channel& channel : channels_) {
    tool_.position[channel.axis] = channel.advance(smoothed.position[channel.axis]);
    command_[channel.axis] = channel.command;
  }
  tool_.progress_mm = progress_channel_.advance(smoothed.progress_mm);
  for (Doubt& doubt : doubts_) {
    const double step = command_[doubt.axis] - previous_command[doubt.axis];
    doubt.slow.advance(step);
    doubt.quick.advance(step);
  }
}

void FilterChain::rest_at(const PathPoint& point) {
  for (MovingAverage& average : averages_) average.rest_at(point);
  for (Channel& channel : channels_) channel.rest_at(point.position[channel.axis]);
  progress_channel_.rest_at(point.progress_mm);
  for (Doubt& doubt : doubts_) {
    doubt.slow.come_to_rest();
    doubt.quick.come_to_rest();
  }
  input_ = exponential_ = tool_ = point;
  command_ = point.position;
  still_periods_ = finite_periods_;
}

Position FilterChain::extreme_tool(std::size_t extreme) const {
  Position tool = tool_.position;
  for (const Doubt& doubt : doubts_) {
    tool[doubt.axis] = command_[doubt.axis] - (extreme % 2 == 0 ? doubt.slow : doubt.quick).lag();
    extreme /= 2;
  }
  return tool;
}

double FilterChain::Channel::advance(double input) {
  const double previous = std::exchange(command, equalizer.advance(input));
  return command - lag.advance(command - previous);
}

void FilterChain::Channel::rest_at(double value) {
  equalizer.rest_at(value);
  lag.come_to_rest();
  command = value;
}

}  // namespace kerf

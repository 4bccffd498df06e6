#include "planner/proof/virtual_machine.hpp"

#include <algorithm>
#include <limits>

#include "planner/vectors.hpp"

namespace kerf {

VirtualMachine::VirtualMachine(const Dynamics& dynamics, const Position& start)
    : dynamics_(&dynamics), filters_(dynamics.filters), interpolated_{start} {
  filters_.rest_at(interpolated_);
}

bool VirtualMachine::advance(const SpeedPlan& plan, bool holding) {
  if (!interpolator_.advance(plan, dynamics_->period_s, holding)) return false;
  filter(plan);
  after_arrival_ = held_ = false;
  most_moves_done_ = std::numeric_limits<Index>::max();
  const Span& span = plan[interpolator_.span()];
  if (span.is_stop()) {
    rest(span, holding);
  } else {
    in_position_ = false;
  }
  return true;
}

void VirtualMachine::filter(const SpeedPlan& plan) {
  const Position previous_command = filters_.command();
  const Position previous_tool = filters_.tool().position;
  interpolated_ = interpolator_.point(plan);
  filters_.advance(interpolated_);
  if (dynamics_->overshoots) {
    tool_step_mm2_ = norm_squared(filters_.tool().position - previous_tool);
  }
  if (!dynamics_->limits_jerk) return;
  const Position step = filters_.command() - previous_command;
  const Position change = step - command_step_;
  const double period_s = dynamics_->period_s;
  jerk_load_ = peak(scaled(change - command_step_change_, dynamics_->per_jerk)) /
               (period_s * period_s * period_s);
  command_step_ = step;
  command_step_change_ = change;
}

void VirtualMachine::rest(const Span& span, bool holding) {
  constexpr double command_out_mm = 1e-7;
  constexpr double creeping_share = 0.02;  // Of the band, in one period.
  constexpr double slow_bands = 3;  // Still within the budget, if the axes are slower than thought.
  const Position& target = span.curve.origin;
  const double band_mm2 = square(span.stop.band_mm);
  const double command_left_mm2 = norm_squared(filters_.command() - target);
  const bool was_in_position = in_position_ && filters_.flushed();
  // An axis that overshoots crosses the band before it stays in it.
  in_position_ = was_in_position || (filters_.flushed() && command_left_mm2 <= band_mm2 &&
                                     norm_squared(filters_.tool().position - target) <= band_mm2 &&
                                     norm_squared(filters_.extreme_tool(0) - target) <=
                                         square(slow_bands) * band_mm2 &&
                                     tool_step_mm2_ <= square(creeping_share) * band_mm2);
  held_ = holding && in_position_;
  if (!interpolator_.blocked()) return;

  most_moves_done_ = span.stop.moves_done - 1;
  if (!in_position_ || holding) return;
  moves_done_ = span.stop.moves_done;
  if (span.stop.kind == StopKind::finish) {
    after_arrival_ = was_in_position;
    if (command_left_mm2 > square(command_out_mm)) return;
  } else {
    dwell_left_ = dwell_left_ < 0 ? dynamics_->periods_in(span.stop.wait_s) : dwell_left_ - 1;
    if (dwell_left_ > 0) return;
  }
  dwell_left_ = -1;
  interpolator_.release();
}

Index VirtualMachine::steady_periods(double until_mm) const {
  const Index memory = dynamics_->memory_periods;
  if (dwell_left_ > 0) return dwell_left_ > 2 * memory && !held_ ? dwell_left_ - 1 : 0;
  const double memory_s = dynamics_->memory_s();
  if (interpolator_.cruised_s() < memory_s) return 0;
  const double steady_s = std::min(interpolator_.cruise_left_s(),
                                   (until_mm - interpolated_mm()) / interpolator_.speed_mm_s()) -
                          tail_memories * memory_s;
  return steady_s > least_jump_memories * memory_s ? dynamics_->periods_in(steady_s) : 0;
}

// The filters have forgotten all but the last `memory_periods`, so only those are run.
void VirtualMachine::skip(const SpeedPlan& plan, Index periods) {
  const Index memory = dynamics_->memory_periods;
  if (dwell_left_ > 0) {
    dwell_left_ -= periods;
  } else {
    interpolator_.skip(static_cast<double>(periods - memory) * dynamics_->period_s);
    filters_.rest_at(interpolator_.point(plan));
  }
  for (Index period = 0; period < memory; ++period) {
    if (dwell_left_ < 0) interpolator_.skip(dynamics_->period_s);
    filter(plan);
  }
}

void VirtualMachine::describe(Sample& sample, Index measured_moves) {
  moves_done_ = std::max(moves_done_, std::min(measured_moves, most_moves_done_));
  sample.setpoint.command = scaled(filters_.command(), dynamics_->units_per_mm);
  sample.setpoint.tool = scaled(filters_.tool().position, dynamics_->units_per_mm);
  sample.setpoint.progress_mm = progress_mm();
  sample.setpoint.after_arrival = after_arrival_;
  sample.moves_done = moves_done_;
  sample.in_position = in_position_;
  sample.held = held_;
  sample.interpolated = interpolated_;
  sample.speed_mm_s = interpolator_.speed_mm_s();
  sample.delayed_s = interpolator_.delayed_s();
  sample.limit = interpolator_.limit();
  if (interpolator_.blocked() && sample.limit == Limit::acceleration) {
    sample.limit = Limit::settling;
  }
  if (held_) sample.limit = Limit::hold;
}

}  // namespace kerf

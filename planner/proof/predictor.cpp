#include "planner/proof/predictor.hpp"

#include <algorithm>
#include <limits>

#include "planner/vectors.hpp"

namespace kerf {
namespace {

constexpr Index rate_periods = 4;  // The jerk is a difference over that many setpoints.

}  // namespace

Predictor::Predictor(const PlanContext& context, const Position& start)
    : context_(&context),
      filters_(context.filters),
      model_(context.model),
      interpolated_{start},
      limit_meter_(context.limits, start) {
  filters_.rest_at(interpolated_);
  model_.rest_at(interpolated_);
}

bool Predictor::advance(const SpeedPlan& plan, bool holding) {
  if (!interpolator_.advance(plan, context_->period_s, holding)) return false;
  filter(plan);
  after_arrival_ = false;
  most_moves_done_ = std::numeric_limits<Index>::max();
  const Segment& segment = plan[interpolator_.segment()];
  if (segment.is_stop()) {
    rest(segment, holding);
  } else {
    in_position_ = false;
  }
  held_periods_ = holding && in_position_ ? held_periods_ + 1 : 0;
  return true;
}

void Predictor::filter(const SpeedPlan& plan) {
  interpolated_ = interpolator_.point(plan);
  const PathPoint& command = filters_.advance(interpolated_);
  if (context_->limits.overshoots && plan[interpolator_.segment()].is_stop()) {
    advance_and_watch_motors(command);
  } else {
    model_.advance(command);
  }
  overrun_ = limit_meter_.measure(interpolated_.position, filters_, model_);
}

void Predictor::advance_and_watch_motors(const PathPoint& command) {
  const Motors before = motors();
  model_.advance(command);
  const Motors after = motors();
  motor_step_mm2_ = 0;
  for (std::size_t motor = 0; motor < after.size(); ++motor) {
    motor_step_mm2_ = std::max(motor_step_mm2_, norm_squared(after[motor] - before[motor]));
  }
}

Predictor::Motors Predictor::motors() const {
  return {model_.motor(), model_.extreme_motor(0), model_.quickest_motor()};
}

bool Predictor::has_arrived(const Segment& stop) const {
  constexpr double creeping_share = 0.02;  // Of the band, in one period.
  constexpr double slow_bands = 3;  // Still within the budget, if the axes are slower than thought.
  const Position& target = stop.curve.origin;
  const double band_mm = stop.stop.band_mm;
  const ToolBox ringing{model_.motor(), model_.frame().amplitude()};
  // An axis that overshoots crosses the band before it stays in it.
  return norm_squared(filters_.output().position - target) <= square(band_mm) &&
         ringing.furthest_squared(target) <= square(band_mm) &&
         norm_squared(model_.extreme_motor(0) - target) <= square(slow_bands * band_mm) &&
         motor_step_mm2_ <= square(creeping_share * band_mm);
}

void Predictor::rest(const Segment& segment, bool holding) {
  constexpr double command_out_mm = 1e-7;
  const bool was_in_position = in_position_ && filters_.flushed();
  in_position_ = was_in_position || (filters_.flushed() && has_arrived(segment));
  if (!interpolator_.blocked()) return;

  most_moves_done_ = segment.stop.moves_done - 1;
  if (!in_position_ || holding) return;
  moves_done_ = segment.stop.moves_done;
  if (segment.stop.kind == StopKind::finish) {
    after_arrival_ = was_in_position;
    const double command_left_mm = norm(filters_.output().position - segment.curve.origin);
    if (command_left_mm > command_out_mm || !has_arrived(segment)) return;
  } else {
    dwell_left_ = dwell_left_ < 0 ? context_->periods_in(segment.stop.wait_s) : dwell_left_ - 1;
    if (dwell_left_ > 0) return;
  }
  dwell_left_ = -1;
  interpolator_.release();
}

Index Predictor::steady_periods(double until_mm) const {
  constexpr Index least_periods = 16;  // A shorter jump saves nothing.
  const Index memory = context_->response.memory_periods;
  if (dwell_left_ > 0) return dwell_left_ > 2 * memory && held_periods_ == 0 ? dwell_left_ - 1 : 0;
  const double cruise_s = interpolator_.cruise_left_s();
  if (cruise_s < least_periods * context_->period_s) return 0;
  const double steady_s =
      std::min(cruise_s, (until_mm - interpolated_mm()) / interpolator_.speed_mm_s());
  const Index periods = context_->periods_in(steady_s) - rate_periods;
  return periods >= least_periods ? periods : 0;
}

// The filters have forgotten all but the last `memory_periods`, so only those are run. The frame
// remembers longer, but nothing disturbs it meanwhile.
void Predictor::skip(const SpeedPlan& plan, Index periods) {
  const Index run_periods = std::min(periods, context_->response.memory_periods);
  const bool cruises = dwell_left_ < 0;
  if (!cruises) dwell_left_ -= periods;
  if (cruises && periods > run_periods) {
    interpolator_.skip(static_cast<double>(periods - run_periods) * context_->period_s);
    filters_.rest_at(interpolator_.point(plan));
    model_.rest_at(interpolator_.point(plan));
  }
  for (Index left = run_periods; left > 0; --left) {
    if (cruises) interpolator_.skip(context_->period_s);
    interpolated_ = interpolator_.point(plan);
    model_.advance_motors(filters_.advance(interpolated_));
    if (left <= rate_periods) limit_meter_.measure(interpolated_.position, filters_, model_);
  }
  model_.coast_frame(periods);
}

void Predictor::describe(RehearsedSetpoint& setpoint, Index measured_moves) {
  moves_done_ = std::max(moves_done_, std::min(measured_moves, most_moves_done_));
  setpoint.command = scaled(filters_.command(), context_->units_per_mm);
  setpoint.shaped_command = scaled(filters_.output().position, context_->units_per_mm);
  setpoint.tool = scaled(model_.tool().position, context_->units_per_mm);
  setpoint.progress_mm = progress_mm();
  setpoint.after_arrival = after_arrival_;
  setpoint.moves_done = moves_done_;
  setpoint.in_position = in_position_;
  setpoint.held = held_periods_ > 0;
  setpoint.interpolated = interpolated_;
  setpoint.speed_mm_s = interpolator_.speed_mm_s();
  setpoint.delayed_s = interpolator_.delayed_s();
  setpoint.limit = interpolator_.limit();
  if (interpolator_.blocked() && setpoint.limit == Limit::acceleration) {
    setpoint.limit = Limit::settling;
  }
  if (setpoint.held) setpoint.limit = Limit::hold;
}

}  // namespace kerf

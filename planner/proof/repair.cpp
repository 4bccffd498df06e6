#include "planner/proof/repair.hpp"

#include <algorithm>
#include <cmath>

#include "planner/vectors.hpp"

namespace kerf {
namespace {

// Floors, so that the plan ends even if no repair helps.
constexpr double slowest_mm_s = 1e-3;
constexpr double least_slope = 0.01;
constexpr double least_acceleration_share = 1e-4;

}  // namespace

Attempt Attempts::begin(const Breach& breach, double from_mm, double to_mm) {
  // A long breach may break up into several, but two that bring each other back must not go on.
  constexpr int breaches_per_attempt = 8;
  // At a stop the progress stands still, but for the rounding that each repair brings.
  constexpr double rounding_mm = 1e-6;
  repeats_ = from_mm <= previous_mm_ + rounding_mm ? repeats_ + 1 : 0;
  behind_ = from_mm <= furthest_mm_ + rounding_mm ? behind_ + 1 : 0;
  const bool same = repeats_ > 0 && breach.kind == previous_.kind;
  const double previous_load = same ? previous_.worst_load : 0;
  const bool retreated = behind_ > 0 && breach.last_setpoint < previous_.first_setpoint;
  retreats_ = behind_ == 0 ? 0 : retreats_ + (retreated ? 1 : 0);
  previous_ = breach;
  previous_mm_ = std::max(from_mm, to_mm);  // A tool that rings goes backwards too.
  furthest_mm_ = std::max(furthest_mm_, previous_mm_);
  return {std::max(repeats_, behind_ / breaches_per_attempt), previous_load, previous_factor_,
          retreated && retreats_ > 1, behind_ == 0};
}

Repair::Repair(SpeedPlan& plan, const SharedWindow<RehearsedSetpoint>& setpoints,
               const PlanContext& context, const Breach& breach, const Attempt& attempt,
               Index earliest_segment, double earliest_mm)
    : plan_(&plan), setpoints_(&setpoints), context_(&context), attempt_(attempt) {
  choose_setpoints(breach);
  const double from_mm =
      first_setpoint_ == setpoints.first()
          ? earliest_mm
          : std::max(setpoints[first_setpoint_].interpolated.progress_mm - skipped_mm_,
                     earliest_mm);
  const double to_mm = std::max(setpoints[last_setpoint_].interpolated.progress_mm, from_mm);
  const bool eases_approach = attempt.backs_up && context.plans_for_ringing();
  first_segment_ = plan.cut(eases_approach ? earliest_mm : from_mm, earliest_segment);
  cause_segment_ = eases_approach ? plan.cut(from_mm, earliest_segment) : first_segment_;
  end_segment_ = plan.cut(to_mm, cause_segment_);
  while (end_segment_ < plan.end() && plan[end_segment_].is_stop()) ++end_segment_;
  plan.remember_limits(first_segment_, end_segment_);
  for (Index index = first_segment_; index < end_segment_; ++index) {
    original_.push_back(plan[index]);
  }

  constexpr int softening_attempts = 20;  // A jerk that outlasts these has another cause.
  if (breach.kind == Breach::Kind::jerk && attempt.number < softening_attempts) {
    soften();
  } else if (breach.kind != Breach::Kind::tolerance || !lengthen_delay(breach)) {
    choose_speed_factor(breach.worst_load);
    slow_down();
    if (eases_approach) ease_approach(breach.worst_load);
  }
  plan.revise(first_segment_, end_segment_);
}

void Repair::undo() {
  for (Index index = first_segment_; index < end_segment_; ++index) {
    plan_->edit(index) = original_[index - first_segment_];
  }
  plan_->revise(first_segment_, end_segment_);
}

void Repair::choose_setpoints(const Breach& breach) {
  constexpr double first_tail_share = 0.05;
  constexpr int narrow_jerk_attempts = 2;  // These look no further back than the jerk filter.
  constexpr int narrow_path_attempts = 3;  // Each later one goes a tolerance further back.
  const LagKernel& kernel = context_->response.slowest_kernel();
  // The bulk of the filters' memory at first, and more of its tails each time that was too little.
  const double tail_share = first_tail_share * std::pow(0.5, attempt_.number);
  Index oldest = context_->periods_in(kernel.quantile_s(1 - tail_share)) + 1;
  Index newest = context_->periods_in(kernel.quantile_s(tail_share)) - 1;
  if (breach.kind == Breach::Kind::jerk) {
    const Index window = context_->periods_in(context_->limits.jerk_window_s) + 2;
    oldest = attempt_.number < narrow_jerk_attempts ? window : std::max(window, oldest);
  }
  if (breach.kind != Breach::Kind::tolerance) newest = 0;
  // A swing peaks a quarter of a cycle after its cause, and can build up over several cycles.
  oldest += context_->periods_in((1 + attempt_.number) * context_->response.ringing_cycle_s / 4);
  last_setpoint_ =
      std::clamp(breach.last_setpoint - newest, setpoints_->first(), setpoints_->end() - 1);
  first_setpoint_ = std::clamp(breach.first_setpoint - oldest - attempt_.number,
                               setpoints_->first(), last_setpoint_);
  // A missed corner shows only once the tool is well past it, however long that takes.
  const auto progress_at = [&](Index setpoint) {
    return (*setpoints_)[setpoint].interpolated.progress_mm;
  };
  const double from_mm = progress_at(first_setpoint_) -
                         std::max(attempt_.number - narrow_path_attempts, 0) * breach.tolerance_mm;
  while (first_setpoint_ > setpoints_->first() && progress_at(first_setpoint_) > from_mm) {
    --first_setpoint_;
  }
  // A dry run skips a cruise, which could be metres long. Only its end is part of the cause.
  const Index wanted = first_setpoint_;
  for (Index index = wanted + 1; index <= std::min(breach.first_setpoint, last_setpoint_);
       ++index) {
    const RehearsedSetpoint& setpoint = (*setpoints_)[index];
    if (setpoint.periods == 1) continue;
    first_setpoint_ = index;
    skipped_mm_ = static_cast<double>(index - wanted) * context_->period_s * setpoint.speed_mm_s;
  }
}

// At a stop the error decays with the kernel's tail, so a little more waiting is the cheapest cure.
bool Repair::lengthen_delay(const Breach& breach) {
  constexpr double helpful_share = 0.5;  // Of the excess, which the last wait must have taken off.
  constexpr double spreads_per_e_fold = 1.5;
  constexpr double least_spreads = 0.005;
  const double load = breach.worst_load;
  const bool helping =
      attempt_.previous_factor == 1 && load - 1 < helpful_share * (attempt_.previous_load - 1);
  if (attempt_.number > 0 && !helping) return false;
  const double near_mm = 2 * load * breach.tolerance_mm;
  const auto tool_mm = [&](Index setpoint) { return (*setpoints_)[setpoint].progress_mm; };
  const double spread_s = std::sqrt(context_->response.slowest_kernel().variance_s2());
  for (Index index = end_segment_ - 1; index >= cause_segment_; --index) {
    Segment& segment = plan_->edit(index);
    if (segment.stop.kind == StopKind::delay && segment.cap.reason == Limit::corner &&
        segment.from_mm > tool_mm(breach.first_setpoint) - near_mm &&
        segment.from_mm < tool_mm(breach.last_setpoint) + near_mm) {
      segment.stop.wait_s += spread_s * (spreads_per_e_fold * std::log(load) + least_spreads);
      return true;
    }
  }
  return false;
}

// The error of a curve falls with the square of the speed, that of a corner more slowly, and a
// swing in proportion to it. The first try assumes a curve, or a swing if the frame rings. Later
// ones go by what the last one achieved.
void Repair::choose_speed_factor(double load) {
  constexpr double margin_growth = 0.002;
  constexpr double least_factor = 0.25;
  const bool rings = context_->plans_for_ringing();
  // A repair also shifts the timing of the swings, which makes its effect less sure.
  const double first_margin = rings ? 0.02 : 0.003;
  double power = rings ? 1 : 2;
  if (attempt_.previous_load > 0 && attempt_.previous_factor < 1) {
    power = std::clamp(std::log(load / attempt_.previous_load) / std::log(attempt_.previous_factor),
                       1.0, 2.0);
  }
  const double margin = first_margin + margin_growth * square(attempt_.number);
  speed_factor_ = std::max(std::pow(load, -1 / power) * (1 - margin), least_factor);
}

/// Plays the stretch in slow motion.
void Repair::slow_down() {
  const double factor = speed_factor_;
  Index setpoint = first_setpoint_;
  for (Index index = cause_segment_; index < end_segment_; ++index) {
    Segment& segment = plan_->edit(index);
    if (segment.is_stop()) {
      if (segment.stop.kind != StopKind::delay) continue;
      // Once the tool has settled, a longer wait changes nothing.
      double& wait_s = segment.stop.wait_s;
      wait_s = std::max(wait_s, std::min(wait_s / factor, context_->response.settling_s()));
      continue;
    }
    // From the last setpoint before the segment to the first after it.
    double fastest_mm_s = (*setpoints_)[setpoint].speed_mm_s;
    for (Index next = setpoint + 1; next <= last_setpoint_; ++next) {
      const double reached_mm = (*setpoints_)[next].interpolated.progress_mm;
      const double step_mm = reached_mm - (*setpoints_)[next - 1].interpolated.progress_mm;
      fastest_mm_s =
          std::max({fastest_mm_s, (*setpoints_)[next].speed_mm_s, step_mm / context_->period_s});
      if (reached_mm >= segment.from_mm + segment.length_mm) break;
      setpoint = next;
    }
    const Limit reason =
        segment.top.reason == Limit::corner || segment.top.reason == Limit::curvature
            ? segment.top.reason
            : Limit::lag;
    segment.cap.lower_to(std::max(factor * std::min(fastest_mm_s, segment.top.mm_s), slowest_mm_s),
                         reason);
    segment.max_slope = std::max(segment.max_slope * square(factor), least_slope);
    for (Axis axis = 0; axis < axis_count; ++axis) {
      const double least_mm_s2 = least_acceleration_share * context_->limits.max_acceleration[axis];
      double& limit_mm_s2 = segment.max_acceleration[axis];
      limit_mm_s2 = std::max(limit_mm_s2 * square(factor), least_mm_s2);
    }
  }
}

// Where each repair's braking sets the frame swinging, slowing down only moves the breach back. The
// swing is in proportion to the braking.
void Repair::ease_approach(double load) {
  constexpr double margin = 0.1;
  double braking_mm_s2 = 0;
  for (Index setpoint = first_setpoint_; setpoint < last_setpoint_; ++setpoint) {
    const double lost_mm_s =
        (*setpoints_)[setpoint].speed_mm_s - (*setpoints_)[setpoint + 1].speed_mm_s;
    braking_mm_s2 = std::max(braking_mm_s2, lost_mm_s / context_->period_s);
  }
  const double slope = 2 * braking_mm_s2 * (1 - margin) / load;
  if (slope < least_slope) return;
  for (Index index = first_segment_; index < cause_segment_; ++index) {
    plan_->edit(index).max_slope = std::min((*plan_)[index].max_slope, slope);
  }
}

// Trims the larger of an axis's two opposite accelerations until they are close enough together.
void Repair::soften() {
  constexpr int choosy_attempts = 3;  // Later ones also trim the axes that seem within their limit.
  constexpr double first_margin = 0.01;
  Position highest;
  Position lowest;
  const auto position_in = [&](Index setpoint) -> const Position& {
    return (*setpoints_)[setpoint].interpolated.position;
  };
  for (Index setpoint = first_setpoint_ + 2; setpoint <= last_setpoint_; ++setpoint) {
    const Position change =
        position_in(setpoint) + position_in(setpoint - 2) - position_in(setpoint - 1) * 2;
    for (Axis axis = 0; axis < axis_count; ++axis) {
      highest[axis] = std::max(highest[axis], change[axis] / square(context_->period_s));
      lowest[axis] = std::max(lowest[axis], -change[axis] / square(context_->period_s));
    }
  }
  for (Axis axis = 0; axis < axis_count; ++axis) {
    const double range_mm_s2 = context_->limits.max_jerk[axis] * context_->limits.jerk_window_s;
    if (std::isinf(range_mm_s2)) continue;
    if (attempt_.number < choosy_attempts && highest[axis] + lowest[axis] <= range_mm_s2) continue;
    const double other_mm_s2 = std::min(highest[axis], lowest[axis]);
    const double margin = first_margin * (1 + attempt_.number * attempt_.number);
    const double limit_mm_s2 =
        context_->limits.softened_mm_s2(axis, other_mm_s2 + margin * range_mm_s2);
    for (Index index = cause_segment_; index < end_segment_; ++index) {
      double& segment_mm_s2 = plan_->edit(index).max_acceleration[axis];
      segment_mm_s2 = std::min(segment_mm_s2, limit_mm_s2);
    }
  }
}

}  // namespace kerf

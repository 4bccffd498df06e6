#include "planner/speed/interpolator.hpp"

#include <algorithm>
#include <cmath>

#include "planner/vectors.hpp"

namespace kerf {
namespace {

/// Changing speed for the sake of another feed is put down to acceleration.
Limit reason_for_ramp(Limit cause) {
  return cause == Limit::feed || cause == Limit::velocity ? Limit::acceleration : cause;
}

}  // namespace

bool Interpolator::advance(const SpeedPlan& plan, double period_s, bool holding) {
  if (!unfinished_) {
    delayed_s_ = 0;
    if (blocked_ || (at_stop_ && holding)) return true;
    if (at_stop_) delayed_s_ = std::clamp(phases_[0].duration_s - time_s_, 0.0, period_s);
    time_s_ += period_s;
  }
  unfinished_ = false;
  while (time_s_ >= phases_[phase_].duration_s) {
    const bool last_phase = phase_ + 1 == phase_count_;
    if (last_phase && span_ + 1 >= plan.decided_end()) {
      unfinished_ = true;
      return false;
    }
    time_s_ -= phases_[phase_].duration_s;
    if (!last_phase) {
      ++phase_;
      continue;
    }
    const Span& span = plan[++span_];
    enter(span, 0, exit_x_);
    if (!at_stop_) continue;
    blocked_ = span.stop.kind != StopKind::delay;
    if (blocked_ || holding) {
      time_s_ = 0;
      break;
    }
    delayed_s_ += std::min(time_s_, span.stop.wait_s);
  }
  locate();
  return true;
}

void Interpolator::enter(const Span& span, double u_mm, double x) {
  const Limit came_from = reason_for_ramp(phases_[phase_].reason);
  phase_ = phase_count_ = 0;
  at_stop_ = span.is_stop();
  if (at_stop_) {
    const double wait_s = span.stop.kind == StopKind::delay ? span.stop.wait_s : 0;
    phases_[phase_count_++] = {wait_s, 0, 0, 0, span.top.reason};
    exit_x_ = 0;
    return;
  }
  const double end_mm = span.length_mm;
  const double top_x = square(span.top.mm_s);
  const double ceiling_x = span.ceiling_at(u_mm);
  x = std::min(x, ceiling_x);
  const double rise = x < ceiling_x ? span.rise_slope(u_mm, x) : 0;
  const double risen_x = x + rise * (end_mm - u_mm);
  exit_x_ = std::min(risen_x, span.exit_x);

  if (risen_x < span.exit_x) {
    add_phase(u_mm, end_mm, x, risen_x, came_from);
  } else {
    const double fall = span.fall_slope;
    // Where the rising and the falling line cross, unless the top cuts that off.
    const double crossing_x = rise > 0 ? (risen_x * fall + exit_x_ * rise) / (rise + fall) : x;
    const double peak_x = std::clamp(crossing_x, x, top_x);
    const double fall_mm = fall > 0 ? std::max(end_mm - (peak_x - exit_x_) / fall, u_mm) : end_mm;
    const double risen_mm = rise > 0 ? std::min(u_mm + (peak_x - x) / rise, fall_mm) : u_mm;
    add_phase(u_mm, risen_mm, x, peak_x, came_from);
    add_phase(risen_mm, fall_mm, peak_x, peak_x, span.top.reason);
    add_phase(fall_mm, end_mm, peak_x, exit_x_, reason_for_ramp(span.brakes_for));
  }
  if (phase_count_ == 0) phases_[phase_count_++] = {0, u_mm, std::sqrt(x), 0, came_from};
}

void Interpolator::add_phase(double from_mm, double to_mm, double from_x, double to_x,
                             Limit reason) {
  if (to_mm <= from_mm || from_x + to_x <= 0) return;
  const double from_mm_s = std::sqrt(from_x);
  if (from_x == to_x) {
    phases_[phase_count_++] = {(to_mm - from_mm) / from_mm_s, from_mm, from_mm_s, 0, reason};
    return;
  }
  const double to_mm_s = std::sqrt(to_x);
  const double duration_s = 2 * (to_mm - from_mm) / (from_mm_s + to_mm_s);
  phases_[phase_count_++] = {duration_s, from_mm, from_mm_s, (to_mm_s - from_mm_s) / duration_s,
                             reason};
}

void Interpolator::locate() {
  const Phase& phase = phases_[phase_];
  speed_mm_s_ = phase.speed_mm_s + phase.acceleration_mm_s2 * time_s_;
  u_mm_ = phase.u_mm + (phase.speed_mm_s + speed_mm_s_) / 2 * time_s_;
}

void Interpolator::replan(const SpeedPlan& plan) {
  const Span& span = plan[span_];
  if (!span.is_stop()) time_s_ = 0;
  u_mm_ = std::min(u_mm_, span.length_mm);
  enter(span, u_mm_, square(speed_mm_s_));
}

bool Interpolator::fits(const SpeedPlan& plan) const {
  constexpr double rounding_mm = 1e-9;
  constexpr double rounding_share = 1e-9;
  const Span& span = plan[span_];
  return u_mm_ <= span.length_mm + rounding_mm &&
         square(speed_mm_s_) <= span.ceiling_at(u_mm_ - rounding_mm) * (1 + rounding_share);
}

void Interpolator::skip(double time_s) {
  time_s_ += time_s;
  locate();
}

}  // namespace kerf

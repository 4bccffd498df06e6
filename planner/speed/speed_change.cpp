#include "planner/speed/speed_change.hpp"

#include <algorithm>
#include <cmath>

#include "planner/vectors.hpp"

namespace kerf {
namespace {

constexpr double full_effort = 0.99;

/// Caps the speed at the present one for a while, and returns the first segment after that.
Index coast(SpeedPlan& plan, const Interpolator& present, double coast_s) {
  const double here_mm = present.point(plan).progress_mm;
  const Index first = std::max(plan.cut(here_mm, present.segment()),
                               present.segment() + (present.u_mm() > 0 ? 1 : 0));
  const Index end = std::max(plan.cut(here_mm + present.speed_mm_s() * coast_s, first), first);
  for (Index index = first; index < end; ++index) {
    plan.edit(index).cap.lower_to(present.speed_mm_s(), Limit::hold);
  }
  plan.revise(first, end);
  return end;
}

/// The first segment at whose start braking from `first` on has reached its overridden feed.
Index brake(SpeedPlan& plan, Index first, double speed_mm_s, const SpeedOverrides& overrides,
            const BrakingProfile& profile) {
  constexpr double rounding_mm = 1e-6;
  constexpr double rounding_s = 1e-4;
  constexpr double margin = 1.01;  // So that rounding does not put the braking out of reach.
  double speed2 = square(speed_mm_s);
  constexpr double most_patient_loss = 0.75;
  double effort = std::min(profile.effort, profile.most_effort);
  double stage_s = profile.doubling_s;
  Index index = first;
  for (; index < plan.end(); ++index) {
    const double target_speed2 = square(plan[index].feed_at(overrides));
    speed2 = std::min(speed2, plan[index].ceiling_at(0));
    if (speed2 <= target_speed2) break;
    // The plan may slow down by itself, so each stage is counted in time, segment by segment.
    const double lost_share = 1 - speed2 / square(speed_mm_s);
    const bool is_patient = profile.patience > 0 && lost_share < most_patient_loss;
    if (stage_s < rounding_s) {
      const double room = is_patient ? std::max(lost_share / profile.patience, effort) : unlimited;
      effort = std::min({2 * effort, room, profile.most_effort, full_effort});
      stage_s = profile.doubling_s;
    }
    if (effort < full_effort) {
      plan.cut(plan[index].from_mm + std::min(std::sqrt(speed2) * stage_s, plan[index].length_mm),
               index);
    }
    const double slope = effort * plan[index].brake_slope(0, speed2);
    if (speed2 - slope * plan[index].length_mm < target_speed2) {
      plan.cut(plan[index].from_mm + (speed2 - target_speed2) / slope + rounding_mm, index);
    }
    Segment& segment = plan.edit(index);
    // The later stages' margins add up to more than the first stages lose, and would skip those.
    if (is_patient) segment.cap.lower_to(std::sqrt(speed2), Limit::hold);
    stage_s -= segment.length_mm / std::sqrt(speed2);
    speed2 -= slope * segment.length_mm;
    // Left alone, the plan would brake late and hard. Where it must do so anyway, it may.
    if (speed2 <= segment.exit_speed2 && slope > 0) {
      segment.max_slope = std::min(segment.max_slope, margin * slope);
    }
  }
  plan.revise(first, index);
  return index;
}

void insert_stop(SpeedPlan& plan, Index index, Limit reason) {
  const Segment& before = plan[index - 1];
  plan.insert(index,
              stop_segment(before.curve.at(before.length_mm), before.from_mm + before.length_mm,
                           {.kind = StopKind::delay, .band_mm = before.stop.band_mm}, reason));
  plan.revise(index, index + 1);
}

/// Puts a stop at the first place where the interpolator can make one, and returns its index.
Index stop_soon(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile,
                Limit reason) {
  if (plan[present.segment()].is_stop()) return present.segment();
  const Index braking = coast(plan, present, profile.coast_s);
  // A hold leaves no stop, so it cannot coast through one.
  for (Index index = present.segment(); index < braking; ++index) {
    if (plan[index].is_stop()) return index;
  }
  const Index stopped = brake(plan, braking, present.speed_mm_s(), {0, 0}, profile);
  if (stopped < plan.end() && plan[stopped].is_stop()) return stopped;
  insert_stop(plan, stopped, reason);
  return stopped;
}

}  // namespace

BrakingProfile braking_profile(int number, double unit_s) {
  constexpr int coasting_profiles = 2;
  constexpr double least_doubling_s = 0.015;
  constexpr double patience_step = 0.5;
  const int start = number % braking_start_count;
  const int halvings = std::clamp(start, coasting_profiles, hasty_start_count) - coasting_profiles;
  return {unit_s * std::min(start, coasting_profiles) / coasting_profiles,
          std::ldexp(full_effort, -halvings), std::max(unit_s, least_doubling_s),
          std::max(start + 1 - hasty_start_count, 0) * patience_step,
          std::ldexp(1.0, -(number / braking_start_count))};
}

void plan_hold(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile) {
  stop_soon(plan, present, profile, Limit::hold);
}

Index plan_creep(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile,
                 const Creep& creep) {
  Index stop = stop_soon(plan, present, profile, Limit::lag);
  // The wait of any other kind of stop is the program's own dwell.
  if (plan[stop].stop.kind != StopKind::delay && stop + 1 < plan.end()) {
    insert_stop(plan, ++stop, Limit::lag);
  }
  if (Stop& made = plan.edit(stop).stop; made.kind == StopKind::delay) {
    made.wait_s += creep.wait_s;
  }
  const Index end = plan.cut(creep.until_mm, stop + 1);
  for (Index index = stop + 1; index < end; ++index) {
    Segment& segment = plan.edit(index);
    if (segment.is_stop()) continue;
    segment.cap.lower_to(segment.top.mm_s / 2, Limit::lag);
    segment.max_acceleration *= 0.25;
  }
  plan.revise(stop, end);
  plan.decide_before(stop + 1);
  return stop;
}

void plan_resume(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile) {
  coast(plan, present, profile.coast_s);
  for (Index index = present.segment() + 1; index < plan.end(); ++index) {
    if (plan[index].is_stop() && plan[index].cap.reason == Limit::hold) plan.erase(index--);
  }
}

void plan_override(SpeedPlan& plan, const Interpolator& present, const SpeedOverrides& overrides,
                   const BrakingProfile& profile) {
  const Index braking = coast(plan, present, profile.coast_s);
  plan.set_overrides(brake(plan, braking, present.speed_mm_s(), overrides, profile), overrides);
}

}  // namespace kerf

// Changes to the plan that begin from the present speed: a hold, an override, a last resort.
#pragma once

#include "planner/speed/interpolator.hpp"
#include "planner/speed/speed_plan.hpp"

namespace kerf {

/// Keeps the present speed for `coast_s`, which lets an acceleration die away before the opposite
/// one begins. Then brakes with `effort` (up to 1) of what the axes allow, and doubles that effort
/// after each `doubling_s`. The effort never passes `most_effort`, nor the share of the squared
/// speed that has been lost, divided by `patience`.
struct BrakingProfile {
  double coast_s = 0;
  double effort = 1;
  double doubling_s = unlimited;
  double patience = 0;
  double most_effort = 1;
};

/// The quickest profile is number 0, and each next one is gentler: the first ones lengthen the
/// coast to `unit_s`, and each later one halves the first effort. The last ones also wait for the
/// speed to fall.
///
/// That is enough because a plan at one of its limits has no room for braking, but gains room in
/// proportion to the speed that it has lost. An effort that keeps doubling stays in proportion to
/// that loss too, so only its start has to be small.
///
/// After `braking_start_count` profiles the same starts come again, each time with half the highest
/// effort. That is for a stop whose end is too abrupt: the tool overshoots or swings in proportion
/// to the braking.
BrakingProfile braking_profile(int number, double unit_s);
inline constexpr int braking_start_count = 12;
inline constexpr int hasty_start_count = 9;  ///< The first so many have no patience.
inline constexpr int braking_profile_count = 6 * braking_start_count;

/// Puts a stop at the first place where the interpolator can make one.
void plan_hold(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile);

struct Creep {
  double until_mm = 0;  ///< Progress.
  double wait_s = 0;    ///< At the stop before it.
};

/// Stops as a hold would, waits, and goes on at half the planned speed. Returns the stop.
Index plan_creep(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile,
                 const Creep& creep);

/// Takes away the stops that plan_hold() made and that the interpolator has not reached.
void plan_resume(SpeedPlan& plan, const Interpolator& present, const BrakingProfile& profile);

/// Scales the feeds from the first place where the interpolator can be slow enough.
void plan_override(SpeedPlan& plan, const Interpolator& present, const SpeedOverrides& overrides,
                   const BrakingProfile& profile);

}  // namespace kerf

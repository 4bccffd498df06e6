// What a Rehearsal does about a breach: a repair, or else the last resort, or else a report.
#include <algorithm>

#include "planner/proof/rehearsal.hpp"
#include "planner/speed/speed_change.hpp"

namespace kerf {
namespace {

constexpr int usual_attempts = 40;
/// Each halves the speed, so this many leave too little of it to matter.
constexpr int most_creeps = 8;

}  // namespace

void Rehearsal::repair() {
  const int most_attempts =
      trial_ ? std::min(trial_->most_attempts, usual_attempts) : usual_attempts;
  const double from_mm = setpoints_[breach_.first_setpoint].progress_mm;
  const Attempt attempt =
      attempts_.begin(breach_, from_mm, setpoints_[breach_.last_setpoint].progress_mm);
  if (attempt.is_first) {
    plan_.keep_repairs();
    trouble_ = {setpoints_.end(), breach_.first_setpoint};
  }
  trouble_.until_mm = std::max(trouble_.until_mm, predictor_.interpolated_mm());
  if (from_mm > creep_end_mm_) creeps_ = 0;
  const auto is_in_time = [&](Index setpoint) {
    return !checkpoints_.empty() && checkpoints_.front().setpoint <= setpoint;
  };
  trouble_.first_setpoint = std::max(trouble_.first_setpoint, breach_.first_setpoint);
  const bool may_creep = is_in_time(trouble_.first_setpoint) && !trial_ && creeps_ < most_creeps;
  const bool may_repair = is_in_time(breach_.first_setpoint) && attempt.number < most_attempts;
  if (may_repair && try_repair(attempt)) return;
  if (may_creep) return stop_and_creep();
  if (may_repair) restore(checkpoints_.first());
  breach_ = {};
  trouble_ = {};
  excused_mm_ = attempts_.furthest_mm();
  if (trial_) trial_->failed = true;
}

/// Returns false, with the limits as they were, if the machine could not slow down in time.
bool Rehearsal::try_repair(const Attempt& attempt) {
  const Index earliest = checkpoints_.first();
  const Predictor& present = checkpoints_[earliest].predictor;
  Repair repair(plan_, setpoints_, *context_, breach_, attempt, present.interpolator().segment(),
                present.interpolated_mm());
  attempts_.end(repair.speed_factor());
  // The repair has cut segments in two, which renumbers all the later ones.
  while (checkpoints_.size() > 1 &&
         checkpoints_.back().predictor.interpolator().segment() >= repair.first_segment()) {
    checkpoints_.discard_from(checkpoints_.end() - 1);
  }
  for (Index index = checkpoints_.end() - 1; index >= earliest; --index) {
    if (!checkpoints_[index].predictor.interpolator().fits(plan_)) continue;
    restore(index);
    return true;
  }
  repair.undo();
  return false;
}

void Rehearsal::stop_and_creep() {
  creep_end_mm_ = std::max(creep_end_mm_, trouble_.until_mm);
  attempts_ = {};
  ++creeps_;
  // The braking for a failed repair can itself be what breaks the limit.
  SpeedPlan repaired = plan_;
  plan_.undo_repairs(checkpoints_.front().predictor.interpolator().segment());
  if (try_creep()) return;
  // But an earlier repair may have mended a breach that it is now too late to stop short of.
  plan_ = std::move(repaired);
  if (try_creep()) return;
  creeps_ = most_creeps;
  restore(checkpoints_.first());
}

// A stop is planned forwards from a checkpoint, so unlike a repair it needs no room before it. Each
// is rehearsed on its own, from the latest checkpoint to the earliest, until one breaks nothing.
// From rest there is no speed that cannot be lowered.
bool Rehearsal::try_creep() {
  const Creep creep{creep_end_mm_, context_->response.settling_s()};
  save_close_checkpoints(trouble_.first_setpoint);
  const SpeedPlan proven = plan_;
  for (Index checkpoint = checkpoints_.end() - 1; checkpoint >= checkpoints_.first();
       --checkpoint) {
    const Interpolator from = checkpoints_[checkpoint].predictor.interpolator();
    for (int number = 0; number < braking_profile_count; ++number) {
      const Index stop =
          plan_creep(plan_, from, braking_profile(number, context_->braking_unit_s()), creep);
      if (from.fits(plan_)) {
        restore(checkpoint);
        if (stops_cleanly_at(stop, creep.wait_s)) {
          restore(checkpoint);
          return true;
        }
      }
      plan_ = proven;
    }
  }
  return false;
}

/// On a curve that takes all of a limit, braking can begin only at certain moments.
void Rehearsal::save_close_checkpoints(Index end) {
  constexpr Index most_checkpoints = 64;
  restore(checkpoints_.first());
  const Index spacing = 1 + (end - setpoints_.end()) / most_checkpoints;
  while (setpoints_.end() < end && rehearse_period() && !setpoints_.back().overrun) {
    if (setpoints_.end() - checkpoints_.back().setpoint >= spacing) save_checkpoint();
  }
}

bool Rehearsal::stops_cleanly_at(Index stop, double wait_s) {
  const Interpolator& interpolator = predictor_.interpolator();
  const Index wait_periods = context_->periods_in(wait_s);
  for (Index waited = 0; waited < wait_periods && interpolator.segment() <= stop;) {
    if (!rehearse_period()) return interpolator.segment() == stop;
    if (setpoints_.back().overrun) return false;
    waited += interpolator.segment() == stop ? 1 : 0;
  }
  return true;
}

}  // namespace kerf

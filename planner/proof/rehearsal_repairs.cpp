// What a Rehearsal does about a breach: a repair, or else the last resort, or else a report.
#include <algorithm>

#include "planner/proof/rehearsal.hpp"

namespace kerf {
namespace {

constexpr int usual_attempts = 40;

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
  const Predictor& present = checkpoints_[earliest].state->predictor;
  Repair repair(plan_, setpoints_, *context_, breach_, attempt, present.interpolator().segment(),
                present.interpolated_mm());
  attempts_.end(repair.speed_factor());
  // The repair has cut segments in two, which renumbers all the later ones.
  while (checkpoints_.size() > 1 &&
         checkpoints_.back().interpolator().segment() >= repair.first_segment()) {
    checkpoints_.discard_from(checkpoints_.end() - 1);
  }
  for (Index index = checkpoints_.end() - 1; index >= earliest; --index) {
    if (!checkpoints_[index].interpolator().fits(plan_)) continue;
    restore(index);
    return true;
  }
  repair.undo();
  return false;
}

}  // namespace kerf

// The last resort of a Rehearsal: to stop short of a breach, and to creep past it.
//
// That takes a clean stop, as a hold does, and on a frame that rings there may be none. A tool that
// goes round a small figure faster than the frame rings can keep the tolerance, and yet any braking
// takes it through the resonance. The tool is then *trapped*. So a period is released only if a
// clean stop is known soon after it. Such a stop is taken for granted where the tool is calm, and
// is rehearsed everywhere else.
#include <algorithm>
#include <utility>

#include "planner/proof/rehearsal.hpp"
#include "planner/speed/speed_change.hpp"

namespace kerf {

void Rehearsal::stop_and_creep() {
  begin_creep(trouble_.until_mm);
  // The braking for a failed repair can itself be what breaks the limit.
  SpeedPlan repaired = plan_;
  plan_.undo_repairs(checkpoints_.front().interpolator().segment());
  if (try_creep()) return;
  // But an earlier repair may have mended a breach that it is now too late to stop short of.
  plan_ = std::move(repaired);
  if (try_creep()) return;
  creeps_ = most_creeps;
  restore(checkpoints_.first());
}

void Rehearsal::begin_creep(double until_mm) {
  creep_end_mm_ = std::max(creep_end_mm_, until_mm);
  attempts_ = {};
  ++creeps_;
}

bool Rehearsal::try_creep() {
  save_close_checkpoints(trouble_.first_setpoint);
  for (Index checkpoint = checkpoints_.end() - 1; checkpoint >= checkpoints_.first();
       --checkpoint) {
    if (creep_from(checkpoint, braking_profile_count)) return true;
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

bool Rehearsal::stop_short_of_trap() {
  const Index release_end = proven_end();
  const bool may_be_trapped = !swing_meters_.empty() && !holding_ && !trial_failed();
  if (!may_be_trapped || release_end <= taken_end_) return false;
  const Index first = first_checkpoint_from(release_end);
  const Index end = first_checkpoint_from(release_end + longest_wait_for_stop());
  for (Index checkpoint = first; checkpoint < end; ++checkpoint) {
    if (checkpoints_[checkpoint].stop == CleanStop::known) return false;
  }
  // Where the quickest stop fails, another checkpoint is likelier to help than a gentler stop.
  if (first == end || find_stop(first, end, 1) || find_stop(first, end, braking_profile_count)) {
    return false;
  }
  if (predictor_.progress_mm() > creep_end_mm_) creeps_ = 0;
  if (creeps_ < most_creeps) {
    if (auto stopping = find_stop(checkpoints_.first(), first, braking_profile_count)) {
      *this = std::move(*stopping);
      return true;
    }
  }
  if (trial_) trial_->failed = true;
  return false;
}

/// The next clean stop must come soon enough for a hold to wait for it. But where a stop takes
/// longer than that, rehearsing one so often would cost more than the plan itself.
Index Rehearsal::longest_wait_for_stop() const {
  constexpr Index fewest_checkpoints = 4;
  return std::max({context_->periods_in(longest_hold_delay_s / 2),
                   static_cast<Index>(static_cast<double>(horizon_periods_) / horizon_stops),
                   fewest_checkpoints * checkpoint_periods_});
}

Index Rehearsal::first_checkpoint_from(Index setpoint) const {
  Index checkpoint = checkpoints_.first();
  while (checkpoint < checkpoints_.end() && checkpoints_[checkpoint].setpoint < setpoint) {
    ++checkpoint;
  }
  return checkpoint;
}

std::optional<Rehearsal> Rehearsal::find_stop(Index first, Index end, int profile_count) {
  std::optional<Rehearsal> stopping = *this;
  stopping->begin_creep(predictor_.interpolated_mm());
  stopping->trouble_ = {};
  stopping->plan_.keep_repairs();
  for (Index checkpoint = end - 1; checkpoint >= first; --checkpoint) {
    CleanStop& stop = checkpoints_[checkpoint].stop;
    if (stop == CleanStop::none) continue;
    if (stopping->creep_from(checkpoint, profile_count)) {
      stop = CleanStop::known;
      return stopping;
    }
    if (profile_count == braking_profile_count) stop = CleanStop::none;
  }
  return std::nullopt;
}

// A stop is planned forwards from a checkpoint, so unlike a repair it needs no room before it. From
// rest there is no speed that cannot be lowered.
bool Rehearsal::creep_from(Index checkpoint, int profile_count) {
  const Creep creep{creep_end_mm_, context_->response.settling_s()};
  const SpeedPlan proven = plan_;
  const Interpolator from = checkpoints_[checkpoint].interpolator();
  for (int number = 0; number < profile_count; ++number) {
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
  return false;
}

bool Rehearsal::stops_cleanly_at(Index stop, double wait_s) {
  const Interpolator& interpolator = predictor_.interpolator();
  const Index wait_periods = context_->periods_in(wait_s);
  for (Index waited = 0; waited < wait_periods && interpolator.segment() <= stop;) {
    if (!rehearse_period()) return interpolator.segment() == stop;
    if (setpoints_.back().overrun) return false;
    if (predictor_.in_position()) break;  // A long dwell may come before the wait.
    waited += interpolator.segment() == stop ? 1 : 0;
    const bool only_rings = !swing_meters_.empty() && waited >= context_->response.memory_periods;
    if (only_rings && swing_stays_in_budget()) break;
  }
  return true;
}

}  // namespace kerf

// Runs the plan on the predictor before the real one sees it.
//
//   taken ... | ready | within the horizon: may be repaired and rehearsed again | not yet run
//
// A period is released only when the rehearsal is a whole horizon past it without a breach. The
// horizon is longer than the time to stop and let the filters empty, so whatever breach comes later
// can be repaired without touching what was released.
//
// Where repairs do not help, the last resort is to stop short of the breach and creep past it. If
// even that fails, the periods go out with an Overrun on them.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "planner/proof/error_meter.hpp"
#include "planner/proof/predictor.hpp"
#include "planner/proof/repair.hpp"
#include "planner/proof/swing_meter.hpp"

namespace kerf {

/// A hold that has found no clean stop for this long is made regardless.
inline constexpr double longest_hold_delay_s = 0.5;
/// The horizon is this many times as long as a stop.
inline constexpr double horizon_stops = 3;

class Rehearsal {
 public:
  Rehearsal(const PlanContext& context, const Position& start, bool may_skip);

  [[nodiscard]] ProgrammedPath& path() { return path_; }
  [[nodiscard]] SpeedPlan& plan() { return plan_; }

  /// Rehearses until a batch of periods is ready. Returns false if it ran out of decided segments.
  [[gnu::flatten]] bool run();
  /// Says that the plan's last segment ends the motion for now, so nothing is left to wait for.
  void release_all() { ready_end_ = setpoints_.end(); }

  [[nodiscard]] bool has_ready() const { return taken_end_ < ready_end_; }
  RehearsedSetpoint& take() {
    RehearsedSetpoint& setpoint = setpoints_.edit(taken_end_++);
    taken_corners_end_ = setpoint.corners_end;
    return setpoint;
  }
  [[nodiscard]] const SharedWindow<Reading>& corners() const { return meters_.front().corners(); }
  /// Frees what no repair can need any more.
  void forget_taken();

  /// The present is the first checkpoint that has not been taken. Returns false if there is none,
  /// which is so while the rehearsal waits for a segment in the middle of a period.
  bool mark_present();
  /// Whether a clean stop from the marked present is already known.
  [[nodiscard]] bool can_stop_at_present() const {
    return checkpoints_.front().stop == CleanStop::known;
  }
  /// Goes back to the marked present, so that the plan can be changed from there. Call
  /// resume_rehearsing() after the change.
  const Interpolator& rewind_to_present();
  /// Returns false if the changed plan is too slow for the speed at that checkpoint.
  bool resume_rehearsing();
  void set_holding(bool holding) { holding_ = holding; }

  /// Until end_trial(), a breach that so many repairs do not mend ends the rehearsal.
  void begin_trial(int most_attempts) { trial_ = {most_attempts}; }
  /// Returns whether there was no such breach.
  bool end_trial() { return !std::exchange(trial_, std::nullopt)->failed; }
  [[nodiscard]] bool trial_failed() const { return trial_ && trial_->failed; }

 private:
  /// Each last resort halves the speed, so this many leave too little of it to matter.
  static constexpr int most_creeps = 8;

  /// Whether the machine can stop from a checkpoint within every limit.
  enum class CleanStop : std::uint8_t { untried, known, none };

  struct SavedState {
    Predictor predictor;
    std::vector<ErrorMeter::Mark> marks;
    std::vector<SwingMeter> swing_meters;
    Index calm_periods = 0;
  };

  struct Checkpoint {
    [[nodiscard]] const Interpolator& interpolator() const {
      return state->predictor.interpolator();
    }

    Index setpoint = 0;
    Index horizon_periods = 0;  ///< What a stop from here calls for.
    CleanStop stop = CleanStop::untried;
    std::shared_ptr<SavedState> state;  ///< Shared with the copies of this rehearsal.
  };

  struct Trial {
    int most_attempts = 0;
    bool failed = false;
  };

  /// A breach, and those that its repairs bring, until the tool is past them all.
  struct Trouble {
    Index found_at = 0;        ///< How far the rehearsal had got before any repair.
    Index first_setpoint = 0;  ///< Of the latest breach in time.
    double until_mm = -1;      ///< The furthest that the interpolator was at any of them.
  };

  [[nodiscard]] Index proven_end() const;
  [[nodiscard]] bool is_in_trouble() const;
  bool step();
  bool rehearse_period();
  bool skip_steady_periods();
  void record(Index periods, const Measurement& measurement);
  void watch_error(const Measurement& measurement);
  void watch_swing();
  [[nodiscard]] ToolBox tool_box(std::size_t swing_meter, const ToolBox& swing) const;
  bool swing_stays_in_budget();
  void note_breach(const Breach& found, Index periods_ago);

  // In rehearsal_repairs.cpp.
  [[gnu::noinline]] void repair();
  bool try_repair(const Attempt& attempt);

  // In rehearsal_stops.cpp.
  void stop_and_creep();
  void begin_creep(double until_mm);
  bool try_creep();
  void save_close_checkpoints(Index end);
  /// Makes the last clean stop if none comes soon after the periods that are about to be released.
  /// Returns whether it did.
  [[gnu::noinline]] bool stop_short_of_trap();
  [[nodiscard]] Index longest_wait_for_stop() const;
  [[nodiscard]] Index first_checkpoint_from(Index setpoint) const;
  /// A copy that stops cleanly from the latest of these checkpoints that allows it, and then
  /// creeps.
  std::optional<Rehearsal> find_stop(Index first, Index end, int profile_count);
  /// Plans the quickest clean stop from a checkpoint, and goes back there. If there is none, the
  /// plan stays as it was, and the caller must go back to a checkpoint.
  bool creep_from(Index checkpoint, int profile_count);
  bool stops_cleanly_at(Index stop, double wait_s);

  [[gnu::noinline]] void save_checkpoint();
  void restore(Index checkpoint);

  const PlanContext* context_;
  ProgrammedPath path_;
  bool may_skip_;
  bool holding_ = false;
  Index least_horizon_periods_;
  Index horizon_periods_;
  Index checkpoint_periods_;
  Index longest_breach_periods_;

  SpeedPlan plan_;
  Predictor predictor_;
  std::vector<ErrorMeter> meters_;  ///< For the model, then for each extreme of its uncertainty.
  /// On a frame that rings these judge the model and its extremes, and `meters_` only the model.
  std::vector<SwingMeter> swing_meters_;
  Index calm_periods_ = 0;  ///< For how long the swinging tool has kept close to its progress.
  SharedWindow<RehearsedSetpoint> setpoints_;
  Window<Checkpoint> checkpoints_;
  Index taken_end_ = 0;
  Index taken_corners_end_ = 0;
  Index ready_end_ = 0;

  Breach breach_;
  Trouble trouble_;
  Attempts attempts_;
  int creeps_ = 0;  ///< How many last resorts the present trouble has taken.
  double creep_end_mm_ = -1;
  double excused_mm_ = -1;  ///< Breaches up to here could not be repaired, and are reported.
  std::optional<Trial> trial_;
};

}  // namespace kerf

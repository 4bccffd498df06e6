// A planner, and the outputs that go with its periods.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "planner/planner.hpp"
#include "planner/shared_window.hpp"
#include "runtime/feeding/plan_script.hpp"
#include "runtime/outputs/beam_path.hpp"
#include "runtime/outputs/program_outputs.hpp"

namespace kerf {

struct PlannedPeriod {
  Setpoint planned;
  LoopSetpoint for_loop;
  bool tapping = false;
};

/// A plain value: a copy that reads the same script gives the same setpoints.
class SetpointSource {
 public:
  using ReportHandler = std::function<void(const MoveReport&)>;

  SetpointSource(const Machine& machine, const PlannerOptions& options,
                 const ProgramOutputs& outputs, const Position& start);

  /// Null when the tool has come to rest: at an event(), in a hold, at the script's end, or where
  /// it waits_for_room(). Any `on_passed` is told of the moves that the tool leaves behind.
  const PlannedPeriod* next(PlanScript& script, const ReportHandler& on_passed = {});

  /// The event that the tool waits at, if any.
  [[nodiscard]] const std::optional<Move>& event() const { return event_; }
  void pass_event() { event_.reset(); }
  /// Begins a hold that the script knows nothing of.
  void hold();
  [[nodiscard]] bool held() const { return planner_.held(); }
  /// The planner has stopped to empty its look-ahead, and the script is too full to read on.
  [[nodiscard]] bool waits_for_room() const { return waits_for_room_; }
  [[nodiscard]] bool can_go_on(const PlanScript& script) const {
    return waits_for_room_ && !script.lacks_room_for(ahead_.end());
  }

  /// This source as it was before it planned to stop at the paused end of the script. If it has not
  /// come that far, it is this source as it is.
  [[nodiscard]] const SetpointSource& before_pause() const {
    return before_pause_ ? *before_pause_ : *this;
  }

  [[nodiscard]] const PlannedPeriod& latest() const { return latest_; }
  [[nodiscard]] ProgramOutputs& outputs() { return outputs_; }
  [[nodiscard]] Index setpoint_count() const { return setpoint_count_; }
  [[nodiscard]] Index moves_passed() const { return ahead_.first(); }
  /// Of the move that the tool is on; 0 if that is a rapid or an event.
  [[nodiscard]] double feed_per_min() const {
    return ahead_.empty() ? 0 : ahead_.front().feed_per_min;
  }
  /// Whether the tool is between the top of a tapped hole and the top again.
  [[nodiscard]] bool tapping() const;

  /// Lets the script drop what this source has read, and will not have to read again.
  void release(PlanScript& script) const;

 private:
  struct MoveAhead {
    double feed_per_min = 0;
    bool taps = false;
  };

  void follow_controls(const PlanScript& script);
  /// Returns false if the script is at its end, or full.
  bool read(PlanScript& script);
  void take_reports(const ReportHandler& on_passed);

  Planner planner_;
  ProgramOutputs outputs_;
  std::optional<BeamPath> beam_;   ///< On a laser.
  SharedWindow<MoveAhead> ahead_;  ///< Each move that the tool has yet to pass.
  PlannedPeriod latest_;
  std::optional<Move> event_;
  std::shared_ptr<const SetpointSource> before_pause_;
  Index setpoint_count_ = 0;
  Index change_count_ = 0;
  bool flushed_ = false;
  bool waits_for_room_ = false;
};

}  // namespace kerf

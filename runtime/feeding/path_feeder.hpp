// Keeps the real-time loop supplied with planned path, and changes that when the operator steps in.
//
// The loop is never given path without a way to stop. Each queue that it gets ends in a rehearsed
// hold, the fallback, and is replaced by a longer one well before that would begin. So a planner
// that falls behind needs to do nothing for the machine to stop within its limits.
//
// The source that plans ahead, the lead, is too far on to answer a hold or an override. A second
// one, the trail, is at the setpoint being played. A copy of the trail is given the change a few
// periods on:
//
//          trail                              lead
//   ... -----+------+------------------+--------+     what is planned
//                   |                  '--.           the fallback of the queue that is playing
//                   '----------------+--.             after a change: a new lead and fallback
//
// Moves that come a few at a time are planned to end at rest. When more come, the path is planned
// again without that stop. The new plan takes over if the loop has not yet played a setpoint in
// which the two differ. Otherwise the machine does stop, and starts again.
//
// The script holds every move between the trail and the lead. Where moves are so short that the
// planner stops to empty its look-ahead, the lead waits at that stop until the script has room.
#pragma once

#include <deque>
#include <functional>

#include "runtime/feeding/run_listener.hpp"
#include "runtime/feeding/setpoint_source.hpp"
#include "runtime/session/session.hpp"

namespace kerf {

class PathFeeder {
 public:
  struct Script {
    std::function<Supply()> read;
    std::function<void(const MoveReport&)> on_passed;
    bool may_lift = true;  ///< Whether a hold may lift the tool off this path.
  };

  /// The machine must be at rest.
  PathFeeder(Session& session, const PlannerOptions& options, RunListener& listener, Script script);
  ~PathFeeder();
  PathFeeder(const PathFeeder&) = delete;
  PathFeeder& operator=(const PathFeeder&) = delete;

  /// Plays on until the machine is in position at an event that needs rest, and returns that. Null
  /// once the machine is at rest with no move left to play, or a trigger has stopped it.
  const Move* play();

  /// May be changed between calls of play().
  [[nodiscard]] ProgramOutputs& outputs() { return trail_.outputs(); }

 private:
  /// What is planned from the trail on.
  struct Lead {
    SetpointSource source;
    std::deque<PlannedPeriod> periods;
    bool at_rest = false;

    /// Returns false if it has come to rest, or already has `most_periods`.
    bool plan_a_period(PlanScript& script, Index most_periods);
    void plan_up_to(PlanScript& script, Index most_periods);
  };

  void feed();
  [[nodiscard]] bool queue_needs_more() const;
  [[nodiscard]] bool arrived() const;
  bool advance_trail();
  void catch_up_trail();
  void wait_after_planning(double began_s);
  bool replace_queue(const Lead& lead, Index agreed_end);

  // operator_controls.cpp
  void follow_operator();
  bool change_course(const OperatorControls& controls);
  void stop_on_path();
  void defer_hold_for_tap();
  bool stops_short_of_tap();
  void park_in_hold();

  // late_moves.cpp
  void take_late_moves();
  bool join_late_moves();

  Session& session_;
  Controller& controller_;
  RunListener& listener_;
  std::function<void(const MoveReport&)> on_passed_;
  bool may_lift_;
  PlanScript script_;
  SetpointSource trail_;
  Lead lead_;
  OperatorControls controls_;
  Index offset_ = 0;      ///< The controller's count of setpoints, less the sources'.
  Index queued_end_ = 0;  ///< As the sources count, and without the fallback.
  bool queued_to_rest_ = false;
  bool refused_ = false;  ///< A change has come too late since the queue was last replaced.
  bool parked_ = false;   ///< The present hold has been seen to.
  bool has_tap_ = false;
  double planning_s_ = 0;  ///< How long this computer takes over a queue.
};

}  // namespace kerf

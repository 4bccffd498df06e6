// Joins a source of moves to the planner and the real-time loop, and acts on its events.
#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "runtime/feeding/path_feeder.hpp"
#include "runtime/motion/route.hpp"
#include "runtime/program/move_source.hpp"

namespace kerf {

/// An event that only switches outputs travels with the setpoints, and so happens where the tool
/// passes it. The runner acts on those that need the tool at rest.
///
/// A probe, homing, a hand-over, a pause and a tool change may leave the tool anywhere, and an
/// input may change the rest of the program. Each therefore ends a plan, and what follows is
/// planned afresh.
class ProgramRunner {
 public:
  /// `listener` may be null.
  explicit ProgramRunner(Session& session, const PlannerOptions& options = {},
                         RunListener* listener = nullptr);

  /// Notes in the stored state's latest unfinished run what the program sets and finds.
  void keep_record() { keeps_record_ = true; }

  /// Within Session::perform(). Returns once the machine is at rest and `source` has no move to
  /// give. Throws MachineStopped and Interruption.
  void run(MoveSource& source);

  /// How many of the source's moves and events have been carried out in full.
  [[nodiscard]] Index moves_done() const { return moves_done_; }

 private:
  struct PendingChange {
    Index moves_before = 0;
    std::shared_ptr<const OffsetChange> change;
  };

  Supply read(MoveSource& source);
  void store_when_due(std::shared_ptr<const OffsetChange> change);
  void play(PathFeeder::Script script, const PlannerOptions& options);
  void warn_of_overrun(const MoveReport& report);
  void pass(const Move& move);
  void count_done();
  void store_due_changes();
  void act_on(const Move& event, PathFeeder& feeder);
  void carry_out(const Move& move, MoveSource& source);
  void await_arc(const ProgramOutputs& outputs);
  void home(const Move& event, MoveSource& source);
  void probe(const Move& move, MoveSource& source);

  // hand_over.cpp
  void hand_over(const Move& move, MoveSource& source);

  // operator_stop.cpp
  void pause(const Move& event, MoveSource& source);
  void change_tool(const Move& event, MoveSource& source);
  void come_back(const Move& event, const Position& shift, bool height_in_doubt,
                 MoveSource& source);

  Session& session_;
  Controller& controller_;
  PlannerOptions options_;
  RunListener unheard_;
  RunListener& listener_;
  bool keeps_record_ = false;

  std::deque<PendingChange> pending_changes_;
  bool stores_late_ = false;  ///< Some changes have been joined into one.
  Index moves_read_ = 0;
  Index moves_done_ = 0;
  WayDown way_down_;
  bool is_in_work_ = false;  ///< The latest motion was a cut.
};

}  // namespace kerf

// Joins the parser, the planner and the real-time loop, and acts on a program's events.
#pragma once

#include <functional>

#include "cli/motion/connection.hpp"
#include "cli/motion/path_feeder.hpp"
#include "cli/motion/run_record.hpp"

namespace kerf {

inline bool waits_for_operator(const Move& move) {
  return move.kind == MoveKind::tool_change || move.kind == MoveKind::pause ||
         move.kind == MoveKind::optional_pause;
}

/// An event that only switches outputs travels with the waypoints, and so happens where the tool
/// passes it. Those that need the tool at rest are acted on here. A probe move is planned alone,
/// since what follows it starts wherever it stops. A hand-over ends a plan for the same reason.
class ProgramRunner {
 public:
  ProgramRunner(const Job& job, Connection& connection, Controller& controller, RunRecord& record);

  /// To the program's end. Throws MachineStopped and Interruption.
  void run(MoveReader& reader);

 private:
  void play(std::function<const Move*()> read);
  void act_on(const Move& event, PathFeeder& feeder);
  void apply_outputs_at_rest(PathFeeder& feeder);
  void probe(const Move& move, MoveReader& reader);
  void hand_over(const Move& move, MoveReader& reader);

  const Job& job_;
  Connection& connection_;
  Controller& controller_;
  RunRecord& record_;
  ProgramOutputs outputs_;
  Position position_;  ///< Where the latest plan ended.
};

}  // namespace kerf

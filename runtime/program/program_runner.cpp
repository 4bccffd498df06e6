#include "runtime/program/program_runner.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "runtime/motion/homing_cycle.hpp"
#include "runtime/program/declared_code.hpp"
#include "runtime/program/port_input.hpp"
#include "servo/axis_servo.hpp"

namespace kerf {
namespace {

/// A plan begins with the tool on its command. One that is only in position may be a tolerance off.
void let_lag_die_away(Controller& controller, const Machine& machine) {
  constexpr double time_constants = 4;
  controller.wait_for(time_constants * longest_lag_s(machine));
}

/// The loop brakes a probe by itself. It keeps every limit only if the command is a straight line.
PlannerOptions for_probing(PlannerOptions options, const Move& move) {
  const auto moves = [&](Axis axis) { return move.end[axis] != move.start[axis]; };
  options.equalizes_lags = std::ranges::count_if(all_axes, moves) <= 1;
  return options;
}

/// The way back from the pause lights it again.
void put_out_torch(Session& session) {
  ProgramOutputs outputs = session.outputs();
  Outputs programmed = outputs.programmed();
  programmed.spindle = SpindleTurn::off;
  outputs.set(programmed);
  session.switch_outputs(outputs);
}

}  // namespace

ProgramRunner::ProgramRunner(Session& session, const PlannerOptions& options, RunListener* listener)
    : session_(session),
      controller_(session.controller()),
      options_(options),
      listener_(listener != nullptr ? *listener : unheard_) {}

void ProgramRunner::run(MoveSource& source) {
  for (;;) {
    std::optional<Move> last;  // Of this plan, if the source has more after it.
    const auto up_to_an_unknown_place = [&]() -> Supply {
      const Supply supply = last ? Supply{} : read(source);
      if (supply.move == nullptr || !ends_in_unknown_place(*supply.move)) return supply;
      last = *supply.move;
      return last->probe == Probe::none ? supply : Supply{};
    };
    play({up_to_an_unknown_place}, options_);
    if (last) carry_out(*last, source);
    if (source.failed()) {
      throw Interruption{"the program cannot go on from what the machine has found",
                         "see the error above; nothing after this line has been cut"};
    }
    if (!last) return;
  }
}

void ProgramRunner::carry_out(const Move& move, MoveSource& source) {
  if (move.probe != Probe::none) {
    probe(move, source);
  } else if (move.hands_over) {
    hand_over(move, source);
  } else if (move.kind == MoveKind::home) {
    home(move, source);
  } else if (move.kind == MoveKind::tool_change) {
    change_tool(move, source);
  } else if (move.kind == MoveKind::input) {
    source.finish_input(read_port(move, session_));
  } else {
    if (session_.machine().spindle.torch) put_out_torch(session_);
    pause(move, source);
  }
  count_done();
}

void ProgramRunner::home(const Move& event, MoveSource& source) {
  session_.enter(MachineEvent::start_homing);
  for (const Axis axis : session_.machine().homing.order) {
    if (event.homes(axis)) run_homing_cycle(session_, axis);
  }
  controller_.begin_path({});
  session_.stored().require_position();
  session_.enter(MachineEvent::go_on);
  source.resynchronize(session_.position());
}

Supply ProgramRunner::read(MoveSource& source) {
  const Supply supply = source.next();
  if (auto change = source.take_offset_change()) store_when_due(std::move(change));
  if (supply.move != nullptr) ++moves_read_;
  return supply;
}

/// A change holds all the offsets twice over, so the look-ahead has room for only a few.
void ProgramRunner::store_when_due(std::shared_ptr<const OffsetChange> change) {
  constexpr std::size_t most_pending = 128;
  if (pending_changes_.size() == most_pending) {
    change = std::make_shared<const OffsetChange>(
        OffsetChange{pending_changes_.back().change->from, change->to});
    pending_changes_.pop_back();
    if (!std::exchange(stores_late_, true)) {
      session_.tell({Notice::Kind::warning,
                     "the program changes its offsets faster than kerf can store each change",
                     "the cut is not affected, but after a stop the stored offsets may be those "
                     "of an earlier line"});
    }
  }
  pending_changes_.push_back({moves_read_, std::move(change)});
  store_due_changes();
}

void ProgramRunner::play(PathFeeder::Script script, const PlannerOptions& options) {
  script.on_passed = [this](const MoveReport& report) {
    warn_of_overrun(report);
    pass(report.move);
  };
  // A hold in a tool change's own moves has no work to lift the tool from.
  script.may_lift &= session_.mode() == MachineMode::run || session_.mode() == MachineMode::hold;
  PathFeeder feeder(session_, options, listener_, std::move(script));
  while (const Move* event = feeder.play()) act_on(*event, feeder);
  if (!controller_.latest().latch) session_.switch_outputs(feeder.outputs());
}

/// A program with a listener has been predicted first. Lines that are streamed have not.
void ProgramRunner::warn_of_overrun(const MoveReport& report) {
  if (!report.overrun || &listener_ != &unheard_) return;
  session_.tell(
      {Notice::Kind::warning,
       fmt::format("this move was planned over a limit: {}", name_of(report.overrun.kind)),
       "kerf dry-run gives the figures", report.move.line});
}

void ProgramRunner::pass(const Move& move) {
  way_down_.add(move);
  if (move.is_motion()) is_in_work_ = is_cut(move);
  if (move.kind == MoveKind::message) {
    session_.tell({.kind = Notice::Kind::program_message, .text = *move.text, .line = move.line});
  }
  if (!move.needs_rest() && move.probe == Probe::none) count_done();
}

void ProgramRunner::count_done() {
  ++moves_done_;
  store_due_changes();
}

void ProgramRunner::store_due_changes() {
  for (; !pending_changes_.empty() && pending_changes_.front().moves_before <= moves_done_;
       pending_changes_.pop_front()) {
    const OffsetChange& change = *pending_changes_.front().change;
    if (keeps_record_) {
      StoredOffsets& left = session_.stored().state.unfinished_runs.back().offsets_left;
      left = change.applied_to(left);
    }
    session_.store_offsets(change.applied_to(session_.offsets()));
  }
}

void ProgramRunner::act_on(const Move& event, PathFeeder& feeder) {
  listener_.reach_line(event.line);
  feeder.outputs().set(event.outputs);
  if (event.kind == MoveKind::m_code) {
    const DeclaredMCode& code = session_.machine().program.m_codes.at(event.m_code);
    if (code.action == DeclaredMCode::Action::set_output) {
      feeder.outputs().switch_named(code.signal, code.on);
    }
    // Outputs otherwise go out with the next setpoint, which may be a long wait away.
    session_.switch_outputs(feeder.outputs());
    if (!event.hands_over) await_declared_code(event.m_code, session_);
  }
  if (event.kind == MoveKind::spindle && session_.machine().spindle.torch) {
    await_arc(feeder.outputs());
  }
  if (!ends_in_unknown_place(event)) count_done();
}

/// The loop holds the path until the arc has come, from the period after the torch is switched on.
void ProgramRunner::await_arc(const ProgramOutputs& outputs) {
  session_.switch_outputs(outputs);
  controller_.wait();
  controller_.settle();
}

void ProgramRunner::probe(const Move& move, MoveSource& source) {
  const bool seeks_contact = move.seeks_contact();
  listener_.reach_line(move.line);
  controller_.begin_path({{.trigger = {session_.wiring().mask(Signal::probe), seeks_contact}}});
  if (controller_.latest().latch) {
    throw Interruption{
        seeks_contact ? "the probe is in contact before it moves"
                      : "the probe is free before it moves",
        "check the probe, and that kerf doctor shows it on only while it touches something"};
  }
  const Move* unread = &move;
  play({.read = [&unread] { return Supply{std::exchange(unread, nullptr)}; }, .may_lift = false},
       for_probing(options_, move));
  const std::optional<Position> contact = controller_.latest().latch;
  if (contact) let_lag_die_away(controller_, session_.machine());
  listener_.end_probe(contact ? std::optional(session_.position()) : std::nullopt);
  if (!contact && move.must_trip()) {
    throw Interruption{seeks_contact ? "the probe touched nothing" : "the probe never came free"};
  }
  controller_.begin_path({});
  if (keeps_record_) {
    ProbeResults& probes = session_.stored().state.unfinished_runs.back().probes;
    if (probes.size() < UnfinishedRun::most_probes) {
      probes.emplace_back(ProbeResult{move.line, session_.position(), contact});
      session_.stored().save_soon();
    }
  }
  source.finish_probe(session_.position(), contact);
}

}  // namespace kerf

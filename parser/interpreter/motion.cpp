// The motion modes, and the straight moves.
#include <fmt/core.h>

#include <cmath>

#include "parser/interpreter/interpreter.hpp"

namespace kerf::gcode {
namespace {

bool is_arc_code(GCode code) {
  return code == GCode::arc_clockwise || code == GCode::arc_counterclockwise;
}

Probe probe_of(GCode code) {
  if (code == GCode::probe_toward) return Probe::contact;
  if (code == GCode::probe_toward_if_any || code == GCode::skip) return Probe::contact_if_any;
  if (code == GCode::probe_away) return Probe::contact_lost;
  return code == GCode::probe_away_if_any ? Probe::contact_lost_if_any : Probe::none;
}

}  // namespace

void Interpreter::set_motion_mode(const Block& block) {
  const GCode code = block.code(Group::motion);
  if (block.has(Group::cycle_off) || !is_canned_cycle(code)) cycles_.cancel();
  // On a Fanuc or Mach3, G80 ends a cycle and leaves G0 to G3 as they were.
  if (block.has(Group::cycle_off)) {
    const bool keeps_motion = conventions_.is_fanuc() || conventions_.dialect() == Dialect::mach3;
    motion_ = keeps_motion ? motion_before_cycle_ : GCode::none;
  }
  if (code == GCode::none || code == GCode::skip) return;  // G31 lasts for one block.
  motion_ = code;
  if (!is_canned_cycle(code)) motion_before_cycle_ = code;
}

/// Axis words, with no motion code in force.
void Interpreter::resume_motion_mode() {
  const bool follows_g80 =
      motion_before_cycle_ == GCode::rapid || motion_before_cycle_ == GCode::line;
  if (follows_g80 && conventions_.dialect_detected()) {
    motion_ = motion_before_cycle_;
    reporter_.warn(
        fmt::format("after G80 the earlier {} is taken to be in force, as on a Fanuc or Mach3",
                    spelling_of(motion_)),
        "write the motion code again, or give --dialect");
    return;
  }
  motion_ = GCode::rapid;  // So that `check` does not say the same of every line.
  throw Fault("axis words, but no motion code is in force", "put G0 or G1 before them");
}

void Interpreter::move(Block& block) {
  const bool has_axes = block.has_untaken(axis_letters);
  if (has_axes && motion_ == GCode::none && !block.has(Group::motion)) resume_motion_mode();
  const GCode mode = block.has(Group::motion) ? block.code(Group::motion) : motion_;
  if (mode == GCode::line || mode == GCode::rapid) {
    if (has_axes) {
      move_straight(block, mode, coordinates_.take_target(block, writer_.position(), incremental_));
    }
  } else if (is_arc_code(mode)) {
    if (has_axes || block.has_untaken(letters("IJKR"))) move_on_arc(block);
  } else if (has_axes || block.has(Group::motion)) {
    if (is_canned_cycle(mode)) return run_cycle(block);
    probe(block, probe_of(mode));
  }
}

void Interpreter::warn_of_sideways_exit(const Block& block) {
  if (writer_.compensation().awaits_exit() && !block.has_any(letters("XY"))) {
    reporter_.warn(
        "the first move after G40 has no X or Y, so it also takes the tool's centre "
        "sideways onto the programmed path",
        "lift the tool before G40, or move away from the part in X and Y");
  }
}

void Interpreter::move_straight(const Block& block, GCode mode, const Position& target) {
  warn_of_sideways_exit(block);
  if (mode == GCode::rapid) {
    writer_.rapid(target);
  } else {
    writer_.line(target, feed_per_min(block, target));
  }
  position_in_doubt_ &= !block.has('X') || !block.has('Y');
}

/// G53. It needs no motion code, and is then a rapid unless G1 is in force.
void Interpreter::move_in_machine_coordinates(Block& block) {
  if (!block.has_any(axis_letters)) return;
  forbid_compensation("G53", block.column(Group::non_modal));
  if (incremental_) block.refuse(Group::non_modal, "G53 cannot be used under G91", "put G90 first");
  const GCode written = block.code(Group::motion);
  if (written != GCode::none && written != GCode::rapid && written != GCode::line) {
    block.refuse(Group::motion, "G53 moves only in straight lines", "use G0 or G1");
  }
  const bool feeds = written == GCode::line || (motion_ == GCode::line && !conventions_.is_fanuc());
  move_straight(block, feeds ? GCode::line : GCode::rapid,
                coordinates_.take_axes(block, writer_.position()));
}

/// G28 and G30: by way of the point that the axis words give, and then only those axes.
void Interpreter::go_to_reference(Block& block) {
  const GCode code = block.code(Group::non_modal);
  forbid_compensation(spelling_of(code), block.column(Group::non_modal));
  // G0 G28 and G1 G28 are habits, and mean no more than G28.
  if (block.code(Group::motion) > GCode::line) block.claim_axes(Group::non_modal);
  const bool is_g28 = code == GCode::go_to_g28;
  std::optional<Position> reference = is_g28 ? offsets().g28 : offsets().g30;
  if (!reference) reference = is_g28 ? machine_.program.g28 : machine_.program.g30;

  const Position via = coordinates_.take_target(block, writer_.position(), incremental_);
  Position target = via;
  for (const Axis axis : all_axes) {
    const bool goes =
        block.has_any(axis_letters) ? block.has(axis_letter(axis)) : machine_.axes[axis].present;
    if (goes) target[axis] = reference.value_or(Position{})[axis];
  }
  if (!reference && !options_.homed && target[axis_z] < via[axis_z] - same_point_mm) {
    reporter_.warn(
        fmt::format("{} plunges towards the work: the machine has no reference position, so "
                    "Z goes down to machine zero",
                    spelling_of(code)),
        fmt::format("home the machine, or set [program] {} in the machine file",
                    is_g28 ? "g28" : "g30"),
        block.column(Group::non_modal));
  }
  move_straight(block, GCode::rapid, via);
  writer_.rapid(target);
}

void Interpreter::probe(Block& block, Probe kind) {
  const int column = block.column(Group::motion);
  forbid_compensation("probing", column);
  if (inverse_time_) throw Fault("a probe move cannot use inverse time", "put G94 first", column);
  const Position target = coordinates_.take_target(block, writer_.position(), incremental_);
  if (target == writer_.position()) {
    throw Fault("the probe move has no length", "give the furthest point that it may reach",
                column);
  }
  warn_of_sideways_exit(block);
  writer_.probe(target, kind, feed_per_min(block, target));
  record_probe(target, true);
}

void Interpreter::run_cycle(Block& block) {
  const int column = block.column(Group::motion);
  forbid_compensation("a canned cycle", column);
  if (inverse_time_) throw Fault("a canned cycle cannot use inverse time", "put G94 first", column);
  if (coordinates_.is_rotated() && plane_ != Plane::xy) {
    throw Fault("under G68 a canned cycle must be in the XY plane", "put G69 first", column);
  }
  if (!retract_to_start_) retract_to_start_ = conventions_.retracts_to_start(block);
  // A blend would start the move to the next hole before the drill is out of this one.
  if (writer_.path_mode() == PathMode::blend) writer_.set_path_mode(PathMode::exact_path);
  warn_of_sideways_exit(block);
  cycles_.run(block,
              {motion_, plane_, incremental_, *retract_to_start_, feed_per_min(block, 1, 0)});
}

double Interpreter::feed_per_min(const Block& block, const Position& target) {
  const Position travel = target - writer_.position();
  const bool only_turns = travel[axis_x] == 0 && travel[axis_y] == 0 && travel[axis_z] == 0;
  if (only_turns) return feed_per_min(block, 0, norm(travel));
  return feed_per_min(block, inverse_time_ ? linear_norm(travel) : 1, 0);
}

/// The length counts only in inverse time; `turn_degrees` is 0 unless rotary axes alone move.
double Interpreter::feed_per_min(const Block& block, double length_mm, double turn_degrees) {
  if (inverse_time_ && !block.has('F')) {
    throw Fault("no feed rate: under G93 every feed move needs its own F",
                "add F, or return to G94");
  }
  if (feed_ == 0) {
    feed_ = 1000;  // So that `check` does not say the same of every line.
    reporter_.error({"no feed rate is set for this move", "give one with F", block.column('F')});
  }
  if (!inverse_time_) return turn_degrees > 0 ? feed_ : feed_ * feed_mm_per_unit_;
  const double distance = length_mm + turn_degrees;
  // A compensated exit moves even if the path does not.
  return feed_ * (distance > 0 ? distance : 1);
}

}  // namespace kerf::gcode

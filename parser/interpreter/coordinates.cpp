#include "parser/interpreter/coordinates.hpp"

#include <fmt/core.h>

#include <numbers>

namespace kerf::gcode {

Coordinates::Coordinates(const StoredOffsets& stored, Conventions& conventions)
    : conventions_(conventions), stored_(stored) {
  add_up();
}

void Coordinates::add_up() {
  total_ = stored_.work[work_system_] + local_ + tool_offset_;
  if (is_shifted_) total_ += shift_;
}

Position Coordinates::to_machine(Position program) const {
  if (rotation_) {
    place(program, rotation_->center + (in_plane(program) - rotation_->center) * rotation_->turn);
  }
  return program + total_;
}

Position Coordinates::to_program(const Position& machine) const {
  Position program = machine - total_;
  if (rotation_) {
    place(program,
          rotation_->center + (in_plane(program) - rotation_->center) * std::conj(rotation_->turn));
  }
  return program;
}

Position Coordinates::rotated(Position distance) const {
  if (rotation_) place(distance, in_plane(distance) * rotation_->turn);
  return distance;
}

Position Coordinates::take_target(Block& block, const Position& at, bool incremental) {
  Position target = rotation_ ? take_rotated_target(block, at, incremental) : at;
  for (const Axis axis : all_axes) {
    if (block.has_untaken(letter_bit(axis_letter(axis)))) {
      target[axis] = conventions_.take_axis(block, axis) + (incremental ? at[axis] : total_[axis]);
    }
  }
  return target;
}

/// Takes X and Y alone.
Position Coordinates::take_rotated_target(Block& block, const Position& at, bool incremental) {
  if (!block.has_untaken(letters("XY"))) return at;
  Position words = incremental ? Position{} : to_program(at);
  for (const Axis axis : {axis_x, axis_y}) {
    if (block.has(axis_letter(axis))) words[axis] = conventions_.take_axis(block, axis);
  }
  Position target = at;
  place(target, in_plane(incremental ? at + rotated(words) : to_machine(words)));
  return target;
}

Position Coordinates::take_axes(Block& block, Position base) {
  for (const Axis axis : all_axes) {
    if (!block.has(axis_letter(axis))) continue;
    base[axis] = conventions_.take_axis(block, axis);
    // An offset may be stored without ever being moved to, so MoveCheck would not see it.
    if (std::abs(base[axis]) > limits::coordinate) {
      block.refuse(axis_letter(axis),
                   fmt::format("the coordinate is beyond the limit of {:g}", limits::coordinate),
                   "correct the number");
    }
  }
  return base;
}

void Coordinates::select_work_system(GCode code) {
  const int tenths = static_cast<int>(code) - static_cast<int>(GCode::work_1);
  work_system_ = tenths / 10 + tenths % 10;  // G59.1 follows G59.
  add_up();
}

Position& Coordinates::take_work_offset(Block& block) {
  block.require('P', GCode::set_table, "the work system, 1 for G54,");
  const int number = *block.take_integer('P', 0, work_system_count);
  if (number == 0 && conventions_.is_fanuc()) {
    block.refuse('P', "a Fanuc's external offset, P0, is not supported",
                 "name a work system, or use G52");
  }
  if (block.has('R') && block.take('R') != 0) {
    block.refuse('R', "a work system cannot be rotated", "rotate with G68");
  }
  return stored_.work[number == 0 ? work_system_ : number - 1];
}

void Coordinates::set_work_offset(Block& block, bool incremental) {
  Position& offset = take_work_offset(block);
  const bool adds = incremental && conventions_.is_fanuc();
  offset = adds ? offset + take_axes(block, {}) : take_axes(block, offset);
  add_up();
}

void Coordinates::set_work_position(Block& block, const Position& at) {
  if (conventions_.is_fanuc()) {
    block.refuse('L', "on a Fanuc, G10 L20 sets an offset for G54.1, which is not supported",
                 "use G10 L2, or give --dialect linuxcnc");
  }
  forbid_rotation(block);
  Position& offset = take_work_offset(block);
  const Position present = at - total_ + stored_.work[work_system_] - offset;
  offset += present - take_axes(block, present);
  add_up();
}

void Coordinates::change_shift(Block& block, const Position& at) {
  const GCode code = block.code(Group::non_modal);
  const bool sets = code == GCode::shift || code == GCode::local_offset;
  if (sets && !block.has_any(axis_letters)) {
    block.refuse(Group::non_modal, fmt::format("{} has no axis word", spelling_of(code)),
                 "name the axes to shift");
  }
  if (code == GCode::local_offset && conventions_.is_fanuc()) {
    local_ = take_axes(block, local_);
    return add_up();
  }
  if (code == GCode::shift_clear || (sets && !is_shifted_)) shift_ = {};
  if (code == GCode::local_offset) shift_ = take_axes(block, shift_);
  if (code == GCode::shift) {
    forbid_rotation(block);
    const Position present = at - total_;
    shift_ += present - take_axes(block, present);
  }
  is_shifted_ = sets || code == GCode::shift_restore;
  add_up();
}

void Coordinates::change_rotation(Block& block, const Position& at) {
  rotation_.reset();
  if (block.code(Group::rotation) == GCode::rotation_off) return;
  block.require('R', GCode::rotate, "the angle in degrees");
  Position center = to_program(at);
  const bool is_mach3 = conventions_.dialect() == Dialect::mach3;
  for (const Axis axis : {axis_x, axis_y}) {
    const char letter =
        axis_letter(is_mach3 && block.has_any(letters("AB")) ? axis + axis_a : axis);
    if (block.has(letter)) center[axis] = conventions_.take_mm(block, letter);
  }
  if (block.has_untaken(axis_letters)) {
    block.refuse(Group::rotation, "G68 rotates only in the XY plane",
                 "give its centre with X and Y");
  }
  const double angle = conventions_.take_degrees(block, 'R') * std::numbers::pi / 180;
  rotation_ = {in_plane(center), std::polar(1.0, angle)};
}

void Coordinates::set_tool_offset(const Position& offset) {
  tool_offset_ = offset;
  add_up();
}

void Coordinates::forbid_rotation(const Block& block) const {
  if (rotation_ && block.has_any(letters("XY"))) {
    block.refuse(Group::non_modal, "X and Y cannot be set while G68 rotates them", "put G69 first");
  }
}

}  // namespace kerf::gcode

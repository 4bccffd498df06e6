// Tool changes, the tool table, and the codes that use it.
#include <fmt/core.h>

#include "parser/interpreter/interpreter.hpp"

namespace kerf::gcode {

std::optional<int> Interpreter::take_tool(Block& block, char letter) {
  const std::optional<int> number = block.take_integer(letter, 0, largest_number);
  if (number.value_or(0) != 0 && !machine_.program.tools.empty() && !tools_.contains(*number)) {
    report_undeclared(
        {fmt::format("tool {} is not in the machine file's tool table", *number),
         fmt::format("add [tool.{}] with its length and diameter", *number), block.column(letter)},
        "its length and diameter are taken as zero");
  }
  return number;
}

Tool Interpreter::tool_numbered(int number) const {
  const auto found = tools_.find(number);
  return found == tools_.end() ? Tool{} : found->second;
}

/// T, and M6 or M61.
void Interpreter::change_tool(Block& block, const MWord* word) {
  selected_tool_ = take_tool(block, 'T').value_or(selected_tool_);
  if (word == nullptr) return;
  if (word->number == 61) {
    if (!block.has('Q')) {
      throw Fault("M61 has no Q word", "give the tool's number with Q", word->column);
    }
    writer_.outputs().tool = *take_tool(block, 'Q');
    return;
  }
  forbid_compensation("a tool change", word->column);
  modal_d_.reset();
  writer_.forgo_exit_move();
  writer_.turn_spindle(SpindleTurn::off);
  writer_.outputs().tool = selected_tool_;
  writer_.event(MoveKind::tool_change);
}

void Interpreter::set_tool_length(Block& block) {
  Position offset;
  if (block.code(Group::tool_length) == GCode::tool_length) {
    offset[axis_z] =
        tool_numbered(take_tool(block, 'H').value_or(writer_.outputs().tool)).length_mm;
  } else if (block.code(Group::tool_length) == GCode::tool_length_by) {
    block.claim_axes(Group::tool_length);
    offset = coordinates_.take_axes(block, coordinates_.tool_offset());
  } else {
    block.ignore(letters("H"));  // G49 H0
  }
  coordinates_.set_tool_offset(offset);
}

void Interpreter::take_modal_d(Block& block) {
  const GCode code = block.code(Group::compensation);
  if (code == GCode::compensation_left_by || code == GCode::compensation_right_by) return;
  const std::optional<int> number = take_tool(block, 'D');
  if (!block.has(Group::compensation) && number != modal_d_) {
    forbid_compensation("another D", block.column('D'));
  }
  modal_d_ = number;
}

void Interpreter::set_compensation(Block& block) {
  using enum GCode;
  const GCode code = block.code(Group::compensation);
  if (code == compensation_off) return;
  double diameter_mm = 0;
  if (code == compensation_left_by || code == compensation_right_by) {
    block.require('D', code, "the tool's diameter");
    diameter_mm = block.take('D') * conventions_.mm_per_unit();
  } else if (conventions_.dialect() == Dialect::mach3 && block.has('P')) {
    diameter_mm = 2 * block.take('P') * conventions_.mm_per_unit();
  } else {
    const int number = take_tool(block, 'D').value_or(modal_d_.value_or(writer_.outputs().tool));
    diameter_mm = tool_numbered(number).diameter_mm;
    if (!tools_.contains(number) && (machine_.program.tools.empty() || number == 0)) {
      reporter_.warn(
          fmt::format("cutter compensation does nothing: tool {} has no diameter", number),
          "list the tool in the machine file's tool table, or use G41.1 or G42.1",
          block.column(Group::compensation));
    }
  }
  const double offset_mm = code == compensation_left || code == compensation_left_by
                               ? diameter_mm / 2
                               : -diameter_mm / 2;
  CutterCompensation& compensation = writer_.compensation();
  if (compensation.is_on() && offset_mm == compensation.offset_mm()) return;
  forbid_compensation("another side or diameter", block.column(Group::compensation));
  if (offset_mm == 0) return;
  if (plane_ != Plane::xy) {
    block.refuse(Group::compensation, "cutter compensation works only in the XY plane",
                 "select G17 first");
  }
  compensation.begin(offset_mm, writer_.position());
}

void Interpreter::forbid_compensation(std::string_view what, int column) {
  if (!writer_.compensation().is_on()) return;
  throw Fault(fmt::format("{} is not possible while cutter compensation is on", what),
              "put G40 first", column);
}

void Interpreter::run_g10(Block& block) {
  block.require('L', GCode::set_table, "the table to set");
  const int table = *block.take_integer('L', 0, largest_number);
  if (table == 2) return coordinates_.set_work_offset(block, incremental_);
  if (table == 20) return coordinates_.set_work_position(block, writer_.position());
  if (!conventions_.is_fanuc() && (table == 1 || table == 10)) {
    return set_tool_data(block, table == 10);
  }
  block.refuse('L',
               fmt::format("G10 L{} is not supported in the {} dialect", table,
                           name_of(conventions_.dialect())),
               "set work offsets with L2, and list tools in the machine file");
}

/// With `by_position`, the length is whatever makes the tool's tip be at Z.
void Interpreter::set_tool_data(Block& block, bool by_position) {
  block.require('P', GCode::set_table, "the tool's number");
  const int number = *block.take_integer('P', 1, largest_number);
  if (block.has_any(letters("XYABC"))) {
    block.refuse(Group::non_modal, "a tool has an offset only on Z",
                 "give its length with Z and its radius with R");
  }
  if (!tools_.contains(number) &&
      tools_.size() >= machine_.program.tools.size() + limits::added_tools) {
    block.refuse('P', fmt::format("more new tools than the limit of {}", limits::added_tools),
                 "reuse their numbers");
  }
  Tool& tool = tools_[number];
  if (block.has('R')) tool.diameter_mm = 2 * conventions_.take_mm(block, 'R');
  if (!block.has('Z')) return;
  const double z_mm = conventions_.take_mm(block, 'Z');
  const Position without_tool =
      coordinates_.to_program(writer_.position()) + coordinates_.tool_offset();
  tool.length_mm = by_position ? without_tool[axis_z] - z_mm : z_mm;
}

}  // namespace kerf::gcode

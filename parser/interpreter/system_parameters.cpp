// The read-only parameters that show the interpreter's state. Lengths are in the program's units.
// The numbers are LinuxCNC's and Fanuc's own: docs/macros.md lists them.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "parser/interpreter/interpreter.hpp"

namespace kerf::gcode {
namespace {

/// Looks for one parameter number among runs of six, one for each axis.
class AxisLookup {
 public:
  AxisLookup(int number, const Conventions& conventions)
      : number_(number), conventions_(conventions) {}

  void offer(int x_number, const Position& position) {
    const auto axis = static_cast<Axis>(number_ - x_number);
    if (axis < axis_count) value = position[axis] / conventions_.scale_of(axis);
  }

  void offer_work_offsets(const StoredOffsets& offsets) {
    constexpr int g54_x_number = 5221, numbers_apart = 20;
    int x_number = g54_x_number;
    for (const Position& offset : offsets.work) {
      offer(x_number, offset);
      x_number += numbers_apart;
    }
  }

  std::optional<double> value;

 private:
  int number_;
  const Conventions& conventions_;
};

double flag(bool on) { return on ? 1 : 0; }

}  // namespace

std::string Interpreter::modes() const {
  constexpr std::array systems{"54", "55", "56", "57", "58", "59", "59.1", "59.2", "59.3"};
  constexpr std::array path_modes{"64", "61", "61.1"};
  std::string modes =
      fmt::format("{} G{} G{} G{} G{}", motion_ == GCode::none ? "G80" : spelling_of(motion_),
                  17 + static_cast<int>(plane_), conventions_.inches() ? 20 : 21,
                  incremental_ ? 91 : 90, systems.at(coordinates_.work_system()));
  if (coordinates_.is_shifted()) modes += " G92";
  if (coordinates_.tool_offset() != Position{}) modes += " G43";
  const CutterCompensation& compensation = writer_.compensation();
  if (compensation.is_on()) modes += compensation.offset_mm() > 0 ? " G41" : " G42";
  return fmt::format("{} G{} F{:g}", modes, path_modes.at(static_cast<std::size_t>(path_mode_)),
                     feed_);
}

std::optional<double> Interpreter::numbered(int number) const {
  return conventions_.is_fanuc() ? fanuc_variable(number) : linuxcnc_parameter(number);
}

std::optional<double> Interpreter::linuxcnc_parameter(int number) const {
  const Tool tool = tool_numbered(writer_.outputs().tool);
  switch (number) {
    case 5070:
      return flag(probe_tripped_);
    case 5210:
      return flag(coordinates_.is_shifted());
    case 5220:
      return static_cast<double>(coordinates_.work_system() + 1);
    case 5400:
      return writer_.outputs().tool;
    case 5403:
      return tool.length_mm / conventions_.mm_per_unit();
    case 5410:
      return tool.diameter_mm / conventions_.mm_per_unit();
    default:
      break;
  }
  AxisLookup lookup(number, conventions_);
  lookup.offer(5061, probe_position_);
  lookup.offer(5161, offsets().g28.value_or(machine_.program.g28.value_or(Position{})));
  lookup.offer(5181, offsets().g30.value_or(machine_.program.g30.value_or(Position{})));
  lookup.offer(5211, coordinates_.shift());
  lookup.offer_work_offsets(offsets());
  lookup.offer(5420, coordinates_.to_program(writer_.position()));
  return lookup.value;
}

std::optional<double> Interpreter::fanuc_variable(int number) const {
  switch (number) {
    case 4001:
      return std::max(0.0, static_cast<int>(motion_before_cycle_) / 10.0);
    case 4002:
      return 17 + static_cast<int>(plane_);
    case 4003:
      return incremental_ ? 91 : 90;
    case 4006:
      return conventions_.inches() ? 20 : 21;
    case 4014:
      return 54 + static_cast<double>(coordinates_.work_system());
    case 4109:
      return feed_;
    case 4119:
      return writer_.outputs().spindle_rpm;
    case 4120:
      return selected_tool_;
    default:
      break;
  }
  AxisLookup lookup(number, conventions_);
  lookup.offer(5001, coordinates_.to_program(writer_.position()));
  lookup.offer(5021, writer_.position());
  lookup.offer(5041, coordinates_.to_program(writer_.position()));
  lookup.offer(5061, probe_position_);
  lookup.offer_work_offsets(offsets());
  return lookup.value;
}

std::optional<double> Interpreter::named(std::string_view name) const {
  if (!name.starts_with('_')) return std::nullopt;
  name.remove_prefix(1);
  for (const Axis axis : all_axes) {
    if (name == axis_name(axis)) return linuxcnc_parameter(5420 + static_cast<int>(axis));
  }
  const Outputs& outputs = writer_.outputs();
  const std::array<std::pair<std::string_view, double>, 15> values{{
      {"metric", flag(!conventions_.inches())},
      {"imperial", flag(conventions_.inches())},
      {"absolute", flag(!incremental_)},
      {"incremental", flag(incremental_)},
      {"plane", 170 + 10 * static_cast<int>(plane_)},
      {"motion_mode", static_cast<int>(motion_ == GCode::none ? GCode::cycle_off : motion_)},
      {"feed", feed_},
      {"rpm", outputs.spindle_rpm},
      {"spindle_on", flag(outputs.spindle != SpindleTurn::off)},
      {"spindle_cw", flag(outputs.spindle == SpindleTurn::clockwise)},
      {"mist", flag(outputs.mist)},
      {"flood", flag(outputs.flood)},
      {"current_tool", outputs.tool},
      {"selected_tool", selected_tool_},
      {"task", 1},  // LinuxCNC's preview reads 0. A dry run must take the branch that a run takes.
  }};
  for (const auto& [known, value] : values) {
    if (name == known) return value;
  }
  return std::nullopt;
}

}  // namespace kerf::gcode

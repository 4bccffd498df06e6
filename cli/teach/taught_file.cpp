#include "cli/teach/taught_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/output/safe_text.hpp"
#include "cli/teach/sheet.hpp"

namespace kerf {
namespace {

constexpr std::string_view taught_signature = "kerf taught path";
constexpr int taught_version = 1;

std::string_view resolution_name(const MasterSettings& master) {
  return master.rotary() ? "counts per turn" : "counts per mm";
}

double resolution_of(const MasterSettings& master) {
  return master.rotary() ? static_cast<double>(master.counts_per_turn) : master.counts_per_mm;
}

class TaughtFileReader {
 public:
  TaughtFileReader(const std::string& name, const Machine& machine)
      : sheet_(name, taught_signature), machine_(machine), master_(*machine.master) {}

  TaughtPath read() {
    read_preamble();
    read_heading();
    for (need_row(); !at_end(); need_row()) read_point();
    if (pulses_.size() < 2) sheet_.refuse("a path needs at least two rows");
    if (sheet_.next_row()) sheet_.refuse("there is more after the row 'end'");
    for (TaughtAxis& taught : path_.axes) {
      taught.positions = fill_in_pulses(pulses_, taught.positions);
    }
    return std::move(path_);
  }

 private:
  struct Column {
    std::size_t place;  ///< In the row.
    bool is_axis;
    std::size_t index;  ///< Into the path's axes, or the bit of an output.
  };

  [[nodiscard]] bool at_end() const {
    const std::vector<std::string>& row = sheet_.row();
    return row[0] == "end" || (pulse_column_ < row.size() && row[pulse_column_] == "end");
  }

  void need_row() {
    if (sheet_.next_row()) return;
    sheet_.refuse("the file stops before its last row, 'end'", "it may have been cut short");
  }

  void read_preamble() {
    if (const std::int64_t version = sheet_.whole_number(1); version != taught_version) {
      sheet_.refuse(fmt::format("this kerf reads version {}, not {}", taught_version, version));
    }
    need_row();
    const std::string& name = sheet_.row()[0];
    if (name != "counts per turn" && name != "counts per mm") {
      sheet_.refuse(fmt::format("expected '{}' and a number", resolution_name(master_)));
    }
    const double counts = sheet_.number(1);
    if (name != resolution_name(master_) || std::abs(counts / resolution_of(master_) - 1) > 1e-8) {
      sheet_.refuse(fmt::format("taught with a master of {} {}, but this machine's has {} {}",
                                counts, name, resolution_of(master_), resolution_name(master_)),
                    "teach it again, or correct [master] in the machine file");
    }
    need_row();
    if (sheet_.row()[0] == "interrupted") {
      sheet_.refuse("this lesson was interrupted", "to play as much as there is, delete this row");
    }
  }

  void read_heading() {
    const std::vector<std::string>& names = sheet_.row();
    width_ = names.size();
    pulse_column_ = std::ranges::find(names, "pulse") - names.begin();
    if (pulse_column_ == width_) sheet_.refuse("expected the heading: pulse, axes and outputs");
    for (std::size_t column = 0; column < names.size(); ++column) {
      const std::string& name = names[column];
      if (column == pulse_column_ || name == "note") continue;
      const std::string shown = shortened(printable(name), 24);
      const auto* axis = std::ranges::find(all_axes, name, axis_name);
      const auto output = std::ranges::find(master_.outputs, name);
      if (std::ranges::count(names, name) > 1) {
        sheet_.refuse(fmt::format("two columns are named '{}'", shown));
      } else if (axis != all_axes.end() && machine_.axes[*axis].present) {
        columns_.push_back({column, true, path_.axes.size()});
        path_.axes.push_back({*axis});
      } else if (output != master_.outputs.end()) {
        columns_.push_back(
            {column, false, static_cast<std::size_t>(output - master_.outputs.begin())});
      } else {
        sheet_.refuse(fmt::format("the machine has no axis or taught output '{}'", shown),
                      "list outputs as [master] outputs; a column named 'note' is not read");
      }
    }
    if (path_.axes.empty()) sheet_.refuse("no column is an axis");
  }

  void read_point() {
    if (sheet_.row().size() > width_) {
      sheet_.refuse("this row has more cells than the heading",
                    "decimal commas need semicolons between the cells");
    }
    read_pulse();
    TaughtOutputs outputs = 0;
    for (const auto& [place, is_axis, index] : columns_) {
      const double value = sheet_.number(place);
      if (is_axis) {
        add_position(path_.axes[index], value);
      } else if (value == 1) {
        outputs |= static_cast<TaughtOutputs>(1U << index);
      } else if (value != 0) {
        sheet_.refuse(fmt::format("{} must be 0 or 1, not {}", master_.outputs[index], value));
      }
    }
    const TaughtOutputs until_here = path_.outputs.empty() ? 0 : path_.outputs.back();
    path_.outputs.resize(pulses_.back(), until_here);
    path_.outputs.push_back(outputs);
  }

  void read_pulse() {
    const std::int64_t pulse = sheet_.whole_number(pulse_column_);
    const std::int64_t last = master_.rotary() ? master_.counts_per_turn : most_taught_pulses;
    if (pulses_.empty() && pulse != 0) sheet_.refuse("the first row must be that of pulse 0");
    if (!pulses_.empty() && pulse <= pulses_.back()) {
      sheet_.refuse(fmt::format("pulse {} comes after {}", pulse, pulses_.back()),
                    "the pulses must rise");
    }
    if (pulse > last) sheet_.refuse(fmt::format("pulse {} is past the last, {}", pulse, last));
    pulses_.push_back(pulse);
  }

  void add_position(TaughtAxis& taught, double position) {
    const AxisSettings& axis = machine_.axes[taught.axis];
    // A lesson along the end of the travel may measure a hair beyond it.
    const double kept = std::clamp(position, std::max(axis.min, -furthest_coordinate),
                                   std::min(axis.max, furthest_coordinate));
    if (std::abs(position - kept) > 1 / axis.steps_per_unit) {
      sheet_.refuse(fmt::format("{}{} is outside the travel of {} to {}", axis_letter(taught.axis),
                                position, axis.min, axis.max));
    }
    taught.positions.push_back(kept);
  }

  Sheet sheet_;
  const Machine& machine_;
  const MasterSettings& master_;
  std::size_t width_ = 0;
  std::size_t pulse_column_ = 0;
  std::vector<Column> columns_;  ///< Of the axes and outputs.
  std::vector<std::int64_t> pulses_;
  TaughtPath path_;  ///< Until the end, with positions only for `pulses_`.
};

}  // namespace

void write_taught_file(Output& output, const TaughtPath& path, const MasterSettings& master,
                       bool interrupted) {
  output.write(fmt::format("{},{}\n{},{}\n{}pulse", taught_signature, taught_version,
                           resolution_name(master), resolution_of(master),
                           interrupted ? "interrupted\n" : ""));
  for (const TaughtAxis& taught : path.axes) {
    output.write(fmt::format(",{}", axis_name(taught.axis)));
  }
  for (const std::string& name : master.outputs) output.write("," + name);
  for (std::int64_t pulse = 0; pulse <= path.length(); ++pulse) {
    output.write(fmt::format("\n{}", pulse));
    for (const TaughtAxis& taught : path.axes) {
      output.write(fmt::format(",{:.5f}", taught.positions[pulse]));
    }
    for (std::size_t bit = 0; bit < master.outputs.size(); ++bit) {
      output.write((path.outputs[pulse] >> bit & 1) != 0 ? ",1" : ",0");
    }
  }
  output.write("\nend\n");
  output.commit();
}

TaughtPath read_taught_file(const std::string& name, const Machine& machine) {
  return TaughtFileReader(name, machine).read();
}

}  // namespace kerf

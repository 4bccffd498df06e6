// A workshop for the commands that move a machine.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "peak_derivative.hpp"
#include "workshop.hpp"

namespace kerf {

struct RunShop : Workshop {
  /// `m.toml`: three steppers of 200 steps/mm, 100 mm/s and 1000 mm/s², and then `tables`.
  void write_machine(const std::string& tables = "") const {
    std::string text;
    for (const char axis : {'x', 'y', 'z'}) {
      text += fmt::format(
          "[axis.{}]\nsteps_per_mm = 200\nmin = -500\nmax = 500\nmax_velocity = 100\n"
          "max_acceleration = 1000\n",
          axis);
    }
    write("m.toml", text + tables);
  }

  /// Runs `body` on `m.toml`. The program's first line is its line 2.
  Outcome run(int status, const std::string& body, const std::string& options = "") const {
    write_program("p.nc", body);
    return expect(status, "kerf run p.nc --machine m.toml " + options);
  }

  static std::string input_event(const std::string& input, double time_s, bool on = true) {
    return fmt::format("[[simulation.event]]\ntime = {}\ninput = '{}'\non = {}\n", time_s, input,
                       on);
  }

  [[nodiscard]] std::vector<double> trace_column(const std::string& file, std::size_t index) const {
    std::vector<double> values;
    for (const Text& line : read(file).lines()) {
      std::size_t at = 0;
      for (std::size_t field = 0; field < index; ++field) at = line.find(',', at) + 1;
      if (line[0] != 't') values.push_back(std::strtod(&line[at], nullptr));
    }
    return values;
  }

  /// Of the command for X and Y, in mm/s² and mm/s³.
  [[nodiscard]] double peak_acceleration(const std::string& trace) const { return peak(trace, 2); }
  [[nodiscard]] double peak_jerk(const std::string& trace) const { return peak(trace, 3); }

 private:
  [[nodiscard]] double peak(const std::string& trace, int order) const {
    return std::max(peak_derivative(trace_column(trace, 2), order, 0.001),
                    peak_derivative(trace_column(trace, 3), order, 0.001));
  }
};

}  // namespace kerf

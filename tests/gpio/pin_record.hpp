// The kernel's own record of every write to a line, which owes nothing to kerf.
#pragma once

#include <map>
#include <vector>

#include "io/edge_times.hpp"

namespace kerf {

struct LineRecord {
  bool first_level = false;  ///< As the line was requested.
  Times rises;
  Times falls;

  [[nodiscard]] bool is_high_at(Nanoseconds time) const;
  [[nodiscard]] Times changes() const;
  /// As if it were active low.
  [[nodiscard]] LineRecord inverted() const { return {!first_level, falls, rises}; }
};

struct MotorRecord {
  LineRecord step;
  LineRecord direction;

  [[nodiscard]] int net_steps() const;
  [[nodiscard]] std::ptrdiff_t steps_between(Nanoseconds from, Nanoseconds to) const;
  [[nodiscard]] Nanoseconds last_step() const { return step.rises.at(step.rises.size() - 1); }
};

/// The record has gpio-sim's lines from 0, and the test bench's from here.
inline constexpr int first_bench_line = 100;

void start_pin_record();

/// By line, all since start_pin_record(), on the monotonic clock.
std::map<int, LineRecord> finish_pin_record();

}  // namespace kerf

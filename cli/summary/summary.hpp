// What a program comes to on a machine. Its size does not depend on the program's length.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "cli/arguments/exit_code.hpp"
#include "machine/settings/program_settings.hpp"
#include "machine/text/diagnostic.hpp"
#include "planner/setpoint.hpp"

namespace kerf {

struct LineError {
  double error_mm = 0;
  double tolerance_mm = 0;  ///< G64 P can give each line its own.
  std::int64_t line = 0;
};

/// The largest error, and the one that is furthest over its own tolerance.
struct WorstErrors {
  LineError largest;
  std::optional<LineError> over_tolerance;

  void add(const LineError& error) {
    constexpr double rounding_mm = 1e-9;
    if (error.error_mm > largest.error_mm || largest.line == 0) largest = error;
    const double excess_mm = error.error_mm - error.tolerance_mm;
    if (excess_mm >
        (over_tolerance ? over_tolerance->error_mm - over_tolerance->tolerance_mm : rounding_mm)) {
      over_tolerance = error;
    }
  }
};

/// A line on which the plan passes a limit, and which no repair could mend.
struct LineOverrun {
  std::int64_t line = 0;
  Overrun overrun;
};

/// A line that took longer than its programmed feed alone would.
struct CostlyLine {
  std::int64_t line = 0;
  double lost_s = 0;
  // Of the line's move that lost most.
  double move_lost_s = 0;
  Limit limited_by = Limit::none;
  double feed_programmed_per_min = 0;  ///< 0 for a rapid.
  double feed_reached_per_min = 0;
  std::string source;
};

/// The number under which tools are lumped together once there are more than any machine holds.
inline constexpr int other_tools = -1;

struct ToolUse {
  double time_s = 0;
  double cut_time_s = 0;
  double cut_length_mm = 0;
  double max_error_mm = 0;
};

/// What `run` found, as opposed to what was predicted.
struct MeasuredRun {
  bool simulated = false;
  double cycle_time_s = 0;
  WorstErrors errors;
  Position end;
  std::string stop;  ///< Where and why, if it did not get to the end.
};

/// What the program would gain if these axes had `feedforward = 1`.
struct FeedforwardSaving {
  double time_s = 0;
  std::string axes;  ///< "X, Y"
};

struct Summary {
  std::string program;
  std::string machine;
  std::vector<Axis> axes;
  Dialect dialect = Dialect::linuxcnc;
  bool dialect_detected = false;
  CornerMode corners = CornerMode::automatic;

  double cycle_time_s = 0;
  double ideal_time_s = 0;  ///< If the machine could change speed at once.
  WorstErrors errors;
  std::optional<LineError> unprotected;  ///< The largest error with --corners off.
  std::optional<MeasuredRun> measured;
  std::vector<LineOverrun> overruns;  ///< The first few.
  std::int64_t overrun_moves = 0;     ///< How many there are in all.
  std::int64_t look_ahead_stops = 0;  ///< How often the plan stops to empty its look-ahead.
  std::int64_t first_look_ahead_stop_line = 0;
  std::optional<FeedforwardSaving> feedforward_saving;

  std::int64_t moves = 0;  ///< Events are not counted.
  double cut_length_mm = 0;
  double rapid_length_mm = 0;
  Position end;
  Position lowest;  ///< Of the programmed path, with its start and the bulge of its arcs.
  Position highest;

  std::map<Limit, double> lost_s;
  std::vector<CostlyLine> costly_lines;  ///< The worst first.
  std::map<int, ToolUse> tools;

  std::int64_t warning_count = 0;
  std::vector<Diagnostic> warnings;  ///< The first few.

  /// Measured if it was, else predicted.
  [[nodiscard]] const WorstErrors& final_errors() const {
    return measured ? measured->errors : errors;
  }
  [[nodiscard]] double final_time_s() const {
    return measured ? measured->cycle_time_s : cycle_time_s;
  }
  [[nodiscard]] bool within_tolerance() const {
    const auto is_tolerance = [](const LineOverrun& over) {
      return over.overrun.kind == Overrun::Kind::tolerance;
    };
    return !final_errors().over_tolerance && std::ranges::none_of(overruns, is_tolerance);
  }
  [[nodiscard]] ExitCode exit_code() const {
    return within_tolerance() && overruns.empty() ? ExitCode::done : ExitCode::over_tolerance;
  }
};

}  // namespace kerf

// What the planner is asked for, and what it gives back.
#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>

#include "machine/model/axes.hpp"
#include "machine/model/move.hpp"

namespace kerf {

/// How the tolerance is held at corners. docs/accuracy.md compares the modes.
enum class CornerMode : std::uint8_t { automatic, clamp, slowdown, delay, off };

struct PlannerOptions {
  CornerMode corners = CornerMode::automatic;
  std::optional<double> tolerance_mm;  ///< Wins over a move's, which wins over the machine's.
  /// Lets one Setpoint stand for a long dwell or cruise. For a dry run that writes no trace.
  bool skip_steady_periods = false;
  /// The plan stops for a moment when its look-ahead takes up this much. That needs moves of a few
  /// microns at full speed. A run holds up to three different plans.
  std::int64_t most_bytes_ahead = 9'000'000;
  /// The plan also stops when the moves in a run's queue would take up this much.
  std::int64_t most_bytes_queued = 2'500'000;
  /// Whether quick axes are held back to match slow ones. If not, the command of a line is itself
  /// straight, and unequal lags are kept within the tolerance by going slowly.
  bool equalizes_lags = true;

  /// For a second plan that is only compared with the real one, and should cost little memory.
  [[nodiscard]] PlannerOptions unprotected() const {
    return {CornerMode::off, tolerance_mm, true, most_bytes_ahead / 4,
            std::numeric_limits<std::int64_t>::max()};
  }
};

struct OperatorControls {
  /// Brakes along the path, and stays there.
  bool holding = false;
  /// Scales the programmed feeds.
  double feed_override = 1;
  /// Scales the rapids, from `least_override` to 1.
  double rapid_override = 1;
  /// Whether a feed override below 1 slows the rapids too. None speeds them up.
  bool feed_override_slows_rapids = true;

  static constexpr double least_override = 0.1;
  static constexpr double most_override = 2;

  bool operator==(const OperatorControls&) const = default;
};

/// One servo period. The first one ends one period after the start.
struct Setpoint {
  Position command;  ///< For the real-time loop, which puts it through a CommandShaper.
  Position tool;     ///< Predicted for the end of the period, unrounded.
  /// How far along the programmed path the tool is, for an ErrorGauge.
  double progress_mm = 0;
  double error_mm = 0;       ///< The predicted path error in this period.
  std::int64_t line = 0;     ///< Of the move that the tool is on.
  std::int64_t periods = 1;  ///< More only with `skip_steady_periods`.
  /// The tool came within 0.001 mm of the end before this period, which only lets the last of the
  /// command out. It is no part of the cycle time or the trace.
  bool after_arrival = false;
  /// The command after any input shaper or lead. It enters the error register at the start of the
  /// period, and is the `cmd_` of a trace.
  Position shaped_command;
};

/// What cost a move most of the time that it lost.
enum class Limit : std::uint8_t {
  none,  ///< An event.
  feed,  ///< Nothing did: it ran as programmed.
  velocity,
  acceleration,
  corner,
  curvature,
  lag,  ///< Unequal or uncertain lag, or giving way to a slower feed.
  exact_stop,
  settling,  ///< Waiting for the lagging tool to come into position.
  hold,
};

/// The value of `limited_by` in the output.
std::string_view name_of(Limit limit);

/// A limit that the plan passes.
struct Overrun {
  enum class Kind : std::uint8_t {
    none,
    tolerance,  ///< On some machine that the machine file allows; `error_mm` is of the nominal one.
    velocity,
    acceleration,
    jerk,
    step_rate,
    travel,
  };

  Kind kind = Kind::none;
  std::uint8_t axis = 0;  ///< Means nothing for the tolerance.
  double load = 0;        ///< As a share of the limit; for the travel, of the overtravel allowed.

  explicit operator bool() const { return kind != Kind::none; }
  void keep_worse(const Overrun& other) {
    if (other.load > load) *this = other;
  }
};

/// "jerk", "step_rate" and so on.
std::string_view name_of(Overrun::Kind kind);

/// A move or event that the tool has left behind. The times of all add up to the cycle time.
struct MoveReport {
  Move move;
  double time_s = 0;
  /// At the programmed feed, or the top speed of a rapid, with no time to speed up; or the dwell.
  double ideal_time_s = 0;
  double delay_s = 0;               ///< How late the next move starts, to keep the corner.
  double feed_reached_per_min = 0;  ///< The tool's highest, in the units of the move's feed.
  double error_mm = 0;              ///< The worst on the move, the corner at its end included.
  double tolerance_mm = 0;
  Limit limited_by = Limit::none;
  bool protected_by_plan = false;  ///< It may have run otherwise with CornerMode::off.
  bool fills_look_ahead = false;   ///< The plan stops after it, for want of memory.
  Overrun overrun;  ///< The worst that no repair could mend. A run must not cut such a move.
};

}  // namespace kerf

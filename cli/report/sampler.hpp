// Turns the periods of a prediction or a run into samples.
#pragma once

#include <algorithm>
#include <deque>

#include "cli/job/job.hpp"
#include "cli/report/track_point.hpp"
#include "planner/setpoint.hpp"

namespace kerf {

class Sampler {
 public:
  /// The feed is averaged over `feed_periods`: positions in whole counts make it jump otherwise.
  explicit Sampler(const Job& job, std::size_t feed_periods = 1)
      : job_(job),
        least_tolerance_mm_(least_tolerance_mm(job.machine())),
        recent_(feed_periods, linear_part(job.start())) {}

  /// Each move and event, before its periods.
  void add(const Move& move) {
    const std::int64_t index = move_count_++;
    // The tool passes such an event in no time, so a program may have any number in a row.
    if (!move.is_motion() && !move.needs_rest()) return;
    const double tolerance_mm = job_.settings.planner.tolerance_mm.value_or(
        move.tolerance_mm.value_or(job_.machine().tolerance_mm));
    const bool is_on = move.outputs.spindle != SpindleTurn::off;
    moves_.push_back(
        {index, move.kind == MoveKind::rapid, std::max(tolerance_mm, least_tolerance_mm_),
         is_on ? std::min(move.outputs.spindle_rpm / job_.machine().spindle.max_speed, 1.0) : 0});
  }

  /// Only `tool`, `error_mm`, `line` and `periods` of `period` count.
  TrackPoint take(const Setpoint& period, std::int64_t move_index) {
    while (moves_.size() > 1 && moves_.front().index < move_index) moves_.pop_front();
    const MoveFacts move = moves_.empty() ? MoveFacts{} : moves_.front();
    const Position tool = linear_part(period.tool);
    const double duration_s = static_cast<double>(period.periods) * job_.machine().period_s;
    const double window_s = duration_s * static_cast<double>(recent_.size());
    const double feed_mm_min = 60 * norm(tool - recent_.front()) / window_s;
    recent_.pop_front();
    recent_.push_back(tool);
    return {.tool = tool,
            .duration_s = duration_s,
            .feed_mm_min = feed_mm_min,
            .error_mm = period.error_mm,
            .line = period.line,
            .move_index = move_index,
            .rapid = move.rapid,
            .over_tolerance = period.error_mm > move.tolerance_mm,
            .power = move.power,
            .angles = period.tool - tool};
  }

 private:
  struct MoveFacts {
    std::int64_t index = 0;
    bool rapid = false;
    double tolerance_mm = unlimited;
    double power = 0;
  };

  const Job& job_;
  double least_tolerance_mm_;
  std::deque<Position> recent_;
  std::deque<MoveFacts> moves_;
  std::int64_t move_count_ = 0;
};

}  // namespace kerf

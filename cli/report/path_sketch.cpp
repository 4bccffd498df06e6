#include "cli/report/path_sketch.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kerf {
namespace {

using Span = PathSketch::Span;
using Stroke = PathSketch::Stroke;

Span cover(Span left, Span right) {
  return {std::min(left.low, right.low), std::max(left.high, right.high)};
}

double distance_to_segment(const Position& point, const Position& from, const Position& to) {
  const Position along = to - from;
  const double length_squared = norm_squared(along);
  const double fraction =
      length_squared > 0 ? std::clamp(dot(point - from, along) / length_squared, 0.0, 1.0) : 0;
  return norm(from + along * fraction - point);
}

Stroke joined(const Position& from, const Stroke& first, const Stroke& second) {
  const double first_mm = norm(first.end - from);
  const double both_mm = first_mm + norm(second.end - first.end);
  const double first_share = both_mm > 0 ? first_mm / both_mm : 0;
  return {.end = second.end,
          .feed_mm_min = cover(first.feed_mm_min, second.feed_mm_min),
          .error_mm = cover(first.error_mm, second.error_mm),
          .power = cover(first.power, second.power),
          .mean_power = std::lerp(second.mean_power, first.mean_power, first_share),
          .line = first.error_mm.high > second.error_mm.high ? first.line : second.line,
          .rapid = first.rapid && second.rapid,
          .over_tolerance = first.over_tolerance || second.over_tolerance,
          .slack_mm = std::max(first.slack_mm, second.slack_mm) +
                      distance_to_segment(first.end, from, second.end)};
}

}  // namespace

PathSketch::PathSketch(const Position& start, double tolerance_mm, std::size_t most_strokes)
    : tolerance_mm_(tolerance_mm),
      most_strokes_(std::max<std::size_t>(most_strokes, 8)),
      most_slack_mm_(tolerance_mm / 4),
      strokes_{{.end = start}} {}

void PathSketch::add(const TrackPoint& sample) {
  const bool is_worst = sample.error_mm > strokes_[worst_].error_mm.high;
  if (is_worst) worst_ = 0;
  append({.end = sample.tool + sample.angles,
          .feed_mm_min = {sample.feed_mm_min, sample.feed_mm_min},
          .error_mm = {sample.error_mm, sample.error_mm},
          .power = {sample.power, sample.power},
          .mean_power = sample.power,
          .line = sample.line,
          .rapid = sample.rapid,
          .over_tolerance = sample.over_tolerance});
  if (is_worst) worst_ = strokes_.size() - 1;
  if (strokes_.size() <= most_strokes_) return;
  while (strokes_.size() > most_strokes_ * 3 / 4) coarsen();
}

void PathSketch::append(const Stroke& stroke) {
  const std::size_t last = strokes_.size() - 1;
  if (last > 0 && last != worst_) {
    const Stroke both = joined(strokes_[last - 1].end, strokes_[last], stroke);
    // Strokes of different kinds merge only once there are too many of them to tell apart.
    const bool same_kind = (strokes_[last].rapid == stroke.rapid &&
                            strokes_[last].over_tolerance == stroke.over_tolerance) ||
                           most_spread_ > 4;
    if (same_kind && !(both.slack_mm > most_slack_mm_) && looks_even(both)) {
      strokes_[last] = both;
      return;
    }
  }
  strokes_.push_back(stroke);
}

bool PathSketch::looks_even(const Stroke& stroke) const {
  constexpr double crawl_mm_min = 300;  // Differences below this are lost in any colour scale.
  const auto even = [this](Span span, double least_size) {
    return span.high - span.low <= most_spread_ * std::max(span.high, least_size);
  };
  return even(stroke.feed_mm_min, crawl_mm_min) && even(stroke.error_mm, tolerance_mm_) &&
         even(stroke.power, 0);
}

void PathSketch::coarsen() {
  most_slack_mm_ *= 1.5;
  most_spread_ *= 1.3;
  std::deque<Stroke> fine = std::exchange(strokes_, {strokes_.front()});
  const std::size_t fine_worst = std::exchange(worst_, 0);
  fine.pop_front();
  for (std::size_t index = 1; !fine.empty(); ++index, fine.pop_front()) {
    append(fine.front());
    if (index == fine_worst) worst_ = strokes_.size() - 1;
  }
}

}  // namespace kerf

// A tool path of any length in a bounded number of points.
#pragma once

#include <cstddef>
#include <deque>

#include "cli/report/track_point.hpp"

namespace kerf {

/// Straight strokes stand for runs of samples that are nearly in line and alike in feed, error
/// and power.
/// Whenever it is full, the sketch loosens "nearly" and "alike" and redraws itself. A stroke keeps
/// the highest error of its samples, and the worst sample of all keeps its exact place.
class PathSketch {
 public:
  struct Span {
    double low = 0;
    double high = 0;
  };

  /// From the end of the stroke before it. The first is only the starting point.
  struct Stroke {
    Position end;  ///< With the rotary axes, whose degrees count as millimetres here.
    Span feed_mm_min;
    Span error_mm;
    Span power;
    double mean_power = 0;  ///< Over its length.
    std::int64_t line = 0;  ///< Where the error was highest.
    bool rapid = false;
    bool over_tolerance = false;
    double slack_mm = 0;  ///< No sample that it stands for is further from it than this.
  };

  /// `tolerance_mm` sets how fine the sketch starts out.
  PathSketch(const Position& start, double tolerance_mm, std::size_t most_strokes);

  void add(const TrackPoint& sample);

  [[nodiscard]] const std::deque<Stroke>& strokes() const { return strokes_; }
  /// The index of the stroke that ends on the worst sample.
  [[nodiscard]] std::size_t worst() const { return worst_; }

 private:
  void append(const Stroke& stroke);
  [[nodiscard]] bool looks_even(const Stroke& stroke) const;
  void coarsen();

  double tolerance_mm_;
  std::size_t most_strokes_;
  double most_slack_mm_;
  /// Of feed, error and power within a stroke, as a share of their size.
  double most_spread_ = 0.1;
  std::deque<Stroke> strokes_;  ///< Unlike a vector, it needs no second copy to grow.
  std::size_t worst_ = 0;
};

}  // namespace kerf

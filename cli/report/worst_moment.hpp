// A close-up of a run's highest measured error. A run cannot be repeated to take one later.
#pragma once

#include <algorithm>
#include <deque>
#include <optional>

#include "cli/report/close_up.hpp"

namespace kerf {

class WorstMoment {
 public:
  WorstMoment(const Position& start, double tolerance_mm)
      : start_(start), tolerance_mm_(tolerance_mm), recent_{{.tool = linear_part(start)}} {}

  void add(const TrackPoint& sample) {
    const bool is_worst = sample.error_mm > worst_.error_mm;
    if (is_worst || norm(sample.tool - recent_.back().tool) > tolerance_mm_ / 4) {
      if (recent_.size() == most_recent) recent_.pop_front();
      recent_.push_back(sample);
    }
    if (is_worst) {
      worst_ = sample;
      taken_.reset();
    } else if (!taken_ && has_left_picture(sample)) {
      taken_ = close_up();
    }
  }

  /// With only its measured path. Nothing if there was no error.
  [[nodiscard]] std::optional<CloseUp> close_up() const {
    if (taken_ || worst_.error_mm == 0) return taken_;
    CloseUp taken(worst_, tolerance_mm_, start_);
    // A helix comes by more than once in one move, so earlier passes are left out.
    auto from = std::ranges::max_element(recent_, {}, &TrackPoint::error_mm);
    while (from != recent_.begin() && !has_left_picture(*from)) --from;
    taken.measured = CloseUp(worst_, tolerance_mm_, from->tool).measured;
    for (; from != recent_.end(); ++from) taken.measured.add(*from);
    return taken;
  }

 private:
  static constexpr std::size_t most_recent = 4096;

  [[nodiscard]] bool has_left_picture(const TrackPoint& sample) const {
    return norm(sample.tool - worst_.tool) > 2 * close_up_half_width_mm(worst_, tolerance_mm_);
  }

  Position start_;
  double tolerance_mm_;
  std::deque<TrackPoint> recent_;
  TrackPoint worst_;
  std::optional<CloseUp> taken_;  ///< Once the tool has left the picture.
};

}  // namespace kerf

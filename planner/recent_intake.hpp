// How many bytes of moves a planner has taken in of late.
//
// A run plans ahead of the machine, and keeps every move that is planned and not yet played. So its
// memory goes by the moves of the last second or two, however few are in the look-ahead at once.
#pragma once

#include "planner/periods.hpp"
#include "planner/window.hpp"

namespace kerf {

class RecentIntake {
 public:
  explicit RecentIntake(double period_s) : kept_periods_(whole_periods_in(queued_s, period_s)) {}

  /// `period` counts the periods planned so far.
  void add(Index period, Index bytes) {
    if (batches_.empty() || batches_.back().period != period) {
      for (; !batches_.empty() && batches_.front().period < period - kept_periods_;
           batches_.forget_before(batches_.first() + 1)) {
        bytes_ -= batches_.front().bytes;
      }
      batches_.append() = {period, 0};
    }
    batches_.back().bytes += bytes;
    bytes_ += bytes;
  }

  void clear() {
    batches_.forget_before(batches_.end());
    bytes_ = 0;
  }

  [[nodiscard]] Index bytes() const { return bytes_; }

 private:
  static constexpr double queued_s = 1.5;  ///< About how far a run plans ahead.

  struct Batch {
    Index period = 0;
    Index bytes = 0;
  };

  Index kept_periods_;
  Window<Batch> batches_;
  Index bytes_ = 0;
};

}  // namespace kerf

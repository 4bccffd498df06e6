// The look-ahead: the segments that lie ahead, and the highest speed at each point from which the
// machine can still obey them all.
//
// Rules:
// - The last segment known is taken to end at rest, so a plan is safe whatever comes next.
// - A segment is *decided* once no later segment could raise its ceiling. The interpolator runs
//   only on decided segments, so the look-ahead is as long as the stopping distance, however many
//   segments that takes.
// - No speed is above the steady limit of a segment that it touches. Holding a speed is then always
//   allowed, so a lower speed is never a dead end and one pass each way is enough.
//
// The third rule gives away a little: braking into a turn could unload the axis that limits it.
#pragma once

#include <algorithm>

#include "planner/shared_window.hpp"
#include "planner/speed/segment.hpp"

namespace kerf {

class SpeedPlan {
 public:
  [[nodiscard]] Index first() const { return segments_.first(); }
  [[nodiscard]] Index end() const { return segments_.end(); }
  [[nodiscard]] Index decided_end() const { return decided_end_; }
  [[nodiscard]] Index bytes() const { return segments_.bytes(); }
  const Segment& operator[](Index index) const { return segments_[index]; }

  void append(const Segment& segment);
  /// Takes in the new segments if they are worth a pass, which takes `smallest_batch` at least, or
  /// if they end with a stop. Returns whether that decided any.
  bool look_ahead(Index smallest_batch = 1);
  /// For the segments up to a stop that has been inserted for good.
  void decide_before(Index end) { decided_end_ = std::max(decided_end_, end); }
  void forget_before(Index index) { segments_.forget_before(index); }

  /// Makes a segment begin at `progress_mm`, or as good as, and returns the first such. Later
  /// indices may rise by one. Segments before `earliest` are not considered.
  Index cut(double progress_mm, Index earliest);
  void insert(Index index, const Segment& segment);
  /// Takes out a stop that was inserted.
  void erase(Index index);

  /// For changing limits. Call revise() afterwards.
  Segment& edit(Index index) { return segments_.edit(index); }
  void revise(Index first, Index end);

  /// Says that these segments are about to be repaired.
  void remember_limits(Index first, Index end);
  /// The repairs so far have worked, and will not be undone.
  void keep_repairs() { unrepaired_.forget_before(unrepaired_.end()); }
  /// Gives the segments from `first` on the limits that they had at the last keep_repairs().
  void undo_repairs(Index first);

  /// For the segments from `first` on, and those yet to come.
  void set_overrides(Index first, const SpeedOverrides& overrides);

 private:
  struct Limits {
    Position max_acceleration;
    double max_slope = 0;
    SpeedLimit cap;
  };

  /// Returns the end of the segments that the pass found decided.
  Index pass_backward(Index first, Index end);

  SharedWindow<Segment> segments_;
  SharedWindow<Limits> unrepaired_;
  Index decided_end_ = 0;
  Index seen_end_ = 0;  ///< Segments from here on have been through no pass.
  SpeedOverrides overrides_;
};

}  // namespace kerf

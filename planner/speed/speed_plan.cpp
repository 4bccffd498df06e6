#include "planner/speed/speed_plan.hpp"

#include <algorithm>

#include "planner/vectors.hpp"

namespace kerf {

void SpeedPlan::append(const Segment& segment) {
  Segment& added = segments_.append();
  added = segment;
  added.overrides = overrides_;
  added.update_top();
}

bool SpeedPlan::look_ahead(Index smallest_batch) {
  constexpr Index most_undecided = 1 << 15;  // Bounds memory, at the price of a lower speed.
  const Index fresh = end() - seen_end_;
  if (fresh == 0) return false;
  // A pass revisits the undecided segments, so it waits for as many new ones.
  if (fresh < std::max(smallest_batch, seen_end_ - decided_end_) && !segments_.back().is_stop()) {
    return false;
  }
  const Index before = decided_end_;
  decided_end_ = std::max({before, pass_backward(seen_end_, end()), end() - most_undecided});
  seen_end_ = end();
  return decided_end_ > before;
}

Index SpeedPlan::pass_backward(Index first, Index end) {
  Index decided_end = 0;
  double speed2 = 0;
  Limit reason = Limit::acceleration;
  const auto take_entry_of = [&](const Segment& segment) {
    speed2 = segment.ceiling_at(0);
    const bool at_top = speed2 >= square(segment.top.mm_s);
    reason = at_top ? segment.top.reason : segment.brakes_for;
    return at_top;
  };
  if (end < segments_.end()) take_entry_of(segments_[end]);
  for (Index index = end - 1; index >= segments_.first(); --index) {
    Segment& segment = edit(index);
    const double top_speed2 = square(segment.top.mm_s);
    const double exit_speed2 = std::min(speed2, top_speed2);
    if (index < first && exit_speed2 == segment.exit_speed2) break;
    segment.exit_speed2 = exit_speed2;
    segment.fall_slope = exit_speed2 < top_speed2 ? segment.approach_slope(exit_speed2) : 0;
    segment.brakes_for = reason;
    if (take_entry_of(segment)) {
      decided_end = std::max(decided_end, segment.is_stop() ? index + 1 : index);
    }
  }
  return decided_end;
}

Index SpeedPlan::cut(double progress_mm, Index earliest) {
  constexpr double shortest_segment_mm = 1e-7;
  Index index = earliest;
  for (Index beyond = end(); index < beyond;) {
    const Index middle = index + (beyond - index) / 2;
    if (segments_[middle].from_mm < progress_mm - shortest_segment_mm) {
      index = middle + 1;
    } else {
      beyond = middle;
    }
  }
  if (index == earliest) return index;
  Segment tail = segments_[index - 1];
  const double u_mm = progress_mm - tail.from_mm;
  if (u_mm > tail.length_mm - shortest_segment_mm) return index;
  edit(index - 1).length_mm = u_mm;
  tail.curve = tail.curve.from(u_mm);
  tail.from_mm = progress_mm;
  tail.length_mm -= u_mm;
  insert(index, tail);
  revise(index - 1, index + 1);
  return index;
}

void SpeedPlan::insert(Index index, const Segment& segment) {
  segments_.insert(index, segment);
  if (index <= decided_end_) ++decided_end_;
  if (index <= seen_end_) ++seen_end_;
}

void SpeedPlan::erase(Index index) {
  segments_.erase(index);
  if (index < decided_end_) --decided_end_;
  if (index < seen_end_) --seen_end_;
  revise(index - 1, index);
}

void SpeedPlan::revise(Index first, Index end) {
  for (Index index = first; index < end; ++index) edit(index).update_top();
  if (end >= seen_end_) {
    first = std::min(first, seen_end_);
    end = seen_end_ = segments_.end();
  }
  pass_backward(first, end);
}

void SpeedPlan::remember_limits(Index first, Index end) {
  for (Index index = first; index < end; ++index) {
    Segment& segment = edit(index);
    if (segment.unrepaired >= unrepaired_.first()) continue;
    segment.unrepaired = unrepaired_.end();
    unrepaired_.append() = {segment.max_acceleration, segment.max_slope, segment.cap};
  }
}

void SpeedPlan::undo_repairs(Index first) {
  for (Index index = first; index < end(); ++index) {
    if (segments_[index].unrepaired < unrepaired_.first()) continue;
    Segment& segment = edit(index);
    const Limits& limits = unrepaired_[segment.unrepaired];
    segment.max_acceleration = limits.max_acceleration;
    segment.max_slope = limits.max_slope;
    segment.cap = limits.cap;
  }
  keep_repairs();
  revise(first, end());
}

void SpeedPlan::set_overrides(Index first, const SpeedOverrides& overrides) {
  overrides_ = overrides;
  for (Index index = first; index < end(); ++index) edit(index).overrides = overrides;
  revise(first, end());
}

}  // namespace kerf

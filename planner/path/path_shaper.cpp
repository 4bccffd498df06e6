#include "planner/path/path_shaper.hpp"

#include <algorithm>
#include <cmath>

namespace kerf {
namespace {

/// Adds a parabola that grows from nothing towards a junction, and is `inside_mm` in at the curve's
/// start. `sign` is 1 on the way in and -1 on the way out.
void add_bump(Parabola& curve, const Position& bend, double inside_mm, double sign) {
  curve.origin += bend * (square(inside_mm) / 2);
  curve.tangent += bend * (sign * inside_mm);
  curve.bend += bend;
}

/// Shapes one segment of a move, and ends it wherever a blend, a swing or a slow zone begins or
/// ends.
class SegmentCutter {
 public:
  SegmentCutter(Segment& segment, double from_mm, double to_mm)
      : segment_(&segment), from_mm_(from_mm), to_mm_(to_mm) {}

  /// `sign` is 1 for the junction ahead and -1 for the one behind.
  void apply(const Junction& junction, double junction_mm, double sign) {
    const JunctionSide& side = sign > 0 ? junction.before : junction.after;
    const auto is_within = [&](double length) {
      return length > 0 && is_before(junction_mm - sign * length) == (sign < 0);
    };
    const double distance_mm = sign * (junction_mm - from_mm_);
    if (is_within(side.swing_mm)) {
      const double bend = -2 * junction.swing_per_turn_mm / square(side.swing_mm);
      add_bump(segment_->curve, junction.turn * bend, side.swing_mm - distance_mm, sign);
    }
    if (is_within(junction.blend_length_mm)) {
      add_bump(segment_->curve, junction.turn * (0.5 / junction.blend_length_mm),
               junction.blend_length_mm - distance_mm, sign);
      if (junction.limit.mm_s <= segment_->cap.mm_s) segment_->cap = junction.limit;
    }
    if (is_within(side.eased_mm)) segment_->max_slope = 2 * side.eased_mm_s2;
    for (const SlowZone& zone : side.zones) {
      if (is_within(zone.length_mm)) segment_->cap.lower_to(zone.limit.mm_s, zone.limit.reason);
    }
  }

  [[nodiscard]] double to_mm() const { return to_mm_; }

 private:
  /// Whether the segment begins before the edge. If it would cross the edge, it now ends there.
  bool is_before(double edge_mm) {
    constexpr double sliver_mm = 1e-12;
    if (edge_mm <= from_mm_ + sliver_mm) return false;
    if (edge_mm < to_mm_ - sliver_mm) to_mm_ = edge_mm;
    return true;
  }

  Segment* segment_;
  double from_mm_;
  double to_mm_;
};

// With k the axis's share of the tangent and b its bend, its steps go at up to k v + T b v² at a
// steady speed, and k T dv/dt faster while the speed rises.
void limit_by_step_rate(Segment& segment, const Position& end_tangent, const AxisLimits& limits) {
  constexpr double cruise_share = 0.995;  // The speed nears its limit exponentially.
  segment.lead_s = 0;
  segment.max_led_mm_s = unlimited;
  if (!limits.has_step_limit) return;
  for (const Axis axis : all_axes) {
    const double lead_s = limits.lead_s[axis];
    const double share =
        std::max(std::abs(segment.curve.tangent[axis]), std::abs(end_tangent[axis]));
    if (lead_s == 0 || share == 0) continue;
    const double most_mm_s = limits.max_step_velocity[axis];
    const double turning = 4 * lead_s * std::abs(segment.curve.bend[axis]) * most_mm_s;
    segment.lead_s = std::max(segment.lead_s, lead_s);
    segment.max_led_mm_s = std::min(segment.max_led_mm_s,
                                    2 * most_mm_s / (share + std::sqrt(square(share) + turning)));
  }
  segment.cap.lower_to(cruise_share * segment.max_led_mm_s, Limit::velocity);
}

void limit_by_axes(Segment& segment, const MergedMove& merged, const PlanContext& context) {
  // The tangent of an arc's pieces is a hair longer than 1 at their ends, and 1 on average.
  constexpr double longest_tangent = 1.002;
  const Position& first = segment.curve.tangent;
  const Position last = segment.curve.tangent_at(segment.length_mm);
  const double s_per_mm = std::max(peak(scaled(first, context.limits.per_velocity)),
                                   peak(scaled(last, context.limits.per_velocity)));
  const double axes_mm_s = 1 / s_per_mm;
  // A blend that only its curvature slows is still known as a corner.
  segment.cap.lower_to(axes_mm_s,
                       segment.cap.reason == Limit::corner && axes_mm_s >= merged.top_speed_mm_s
                           ? Limit::corner
                           : Limit::velocity);
  segment.cap.lower_to(merged.lag_limit_mm_s, merged.helix ? Limit::curvature : Limit::lag);
  segment.cap.lower_to(merged.jerk_limit_mm_s, Limit::curvature);
  limit_by_step_rate(segment, last, context.limits);
  segment.max_acceleration = context.plans_for_ringing()
                                 ? reciprocals(context.per_acceleration_for(merged.budget_mm))
                                 : context.limits.max_acceleration;
  if (context.response.kernels_differ) {
    segment.max_slope =
        std::min(segment.max_slope,
                 2 * context.straight_acceleration_mm_s2((first + last) * 0.5, merged.budget_mm));
  }
  if (context.response.kernels_differ || context.plans_for_ringing()) {
    segment.cap.lower_to(context.longest_stop_s() / segment.stopping_s_per_mm_s(), Limit::lag);
  }
  segment.fixed_feed = merged.fixed_feed;
  segment.feed_mm_s = merged.feed_mm_s;
  segment.rapid = std::isinf(merged.feed_mm_s);
  if (segment.rapid) {
    segment.feed_mm_s =
        merged.helix ? axes_mm_s : std::min(axes_mm_s, norm(context.limits.max_velocity));
  }
  const double tangent_squared = std::max(norm_squared(first), norm_squared(last));
  if (tangent_squared > square(longest_tangent)) segment.feed_mm_s /= std::sqrt(tangent_squared);
}

}  // namespace

PathShaper::PathShaper(const PlanContext& context) : context_(&context), merger_(context) {
  entries_.append() = {};  // The rest from which the first move starts.
}

void PathShaper::add(const PathMove& move) {
  if (merger_.extend(move)) return;
  close_run();
  if (move.helix) {
    add_merged_move(move, 0);
  } else {
    merger_.start(move);
  }
}

void PathShaper::add_stop(const Segment& stop) {
  close_run();
  Entry& entry = entries_.append();
  entry = {};
  entry.merged.end = stop.curve.origin;
  entry.merged.from_mm = stop.from_mm;
  entry.junction.stop = stop.stop;
  entry.junction.limit = stop.cap;
  plan_junctions();
}

void PathShaper::close_run() {
  if (merger_.empty()) return;
  add_merged_move(merger_.run(), merger_.deviation_mm());
  merger_.clear();
}

void PathShaper::add_merged_move(const PathMove& move, double deviation_mm) {
  Entry& entry = entries_.append();
  shape_merged_move(entry.merged, move, deviation_mm, *context_);
  entry.junction = {};
  entry.last_move = move.index;
  Entry& previous = entries_[entries_.end() - 2];
  if (previous.moves()) {
    previous.junction.turn = entry.merged.start_tangent - previous.merged.end_tangent;
    previous.junction.angle = norm(previous.junction.turn);
  }
  plan_junctions();
}

void PathShaper::plan_junctions() {
  for (; planned_end_ < entries_.end(); ++planned_end_) {
    Entry& entry = entries_[planned_end_];
    if (!entry.moves()) continue;
    if (planned_end_ + 1 == entries_.end()) return;
    const Entry& next = entries_[planned_end_ + 1];
    if (!next.moves()) continue;
    if (planned_end_ + 2 == entries_.end()) return;  // The next junction angle is not known yet.
    const Surroundings around{&entries_[planned_end_ - 1].junction, next.junction.angle};
    plan_junction(entry.junction, entry.merged, next.merged, around, *context_);
    entry.junction.stop.moves_done = entry.last_move + 1;
  }
}

void PathShaper::take_segment(Segment& segment) {
  const Entry& entry = entries_[cutting_];
  const MergedMove& merged = entry.merged;
  if (cut_mm_ < merged.length_mm) {
    cut_segment(segment);
    band_mm_ = segment.stop.band_mm =
        std::min(Stop{}.band_mm, budget_share::in_position * merged.budget_mm);
    if (cut_mm_ >= merged.length_mm && entry.junction.stop.kind == StopKind::none) next_entry();
  } else {
    const Junction& junction = entry.junction;
    segment = stop_segment(merged.end - junction.turn * junction.swing_per_turn_mm,
                           merged.from_mm + merged.length_mm, junction.stop, junction.limit.reason);
    segment.stop.band_mm = band_mm_;
    next_entry();
  }
}

void PathShaper::next_entry() {
  entries_.forget_before(cutting_++);
  cut_mm_ = 0;
  piece_ = 0;
}

void PathShaper::cut_segment(Segment& segment) {
  const MergedMove& merged = entries_[cutting_].merged;
  const double piece_mm = merged.length_mm / static_cast<double>(merged.piece_count);
  const double piece_from_mm = static_cast<double>(piece_) * piece_mm;
  const double piece_to_mm =
      piece_ + 1 == merged.piece_count ? merged.length_mm : piece_from_mm + piece_mm;
  segment.curve = merged.piece(piece_).from(cut_mm_ - piece_from_mm);
  segment.cap = {};
  segment.max_slope = unlimited;
  segment.stop = {};
  SegmentCutter cutter(segment, cut_mm_, piece_to_mm);
  cutter.apply(entries_[cutting_ - 1].junction, 0, -1);
  cutter.apply(entries_[cutting_].junction, merged.length_mm, 1);
  segment.from_mm = merged.from_mm + cut_mm_;
  segment.length_mm = cutter.to_mm() - cut_mm_;
  limit_by_axes(segment, merged, *context_);

  cut_mm_ = cutter.to_mm();
  if (cut_mm_ == piece_to_mm) ++piece_;
}

}  // namespace kerf

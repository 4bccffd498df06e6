#include "planner/speed/segment.hpp"

#include <algorithm>
#include <cmath>

#include "planner/vectors.hpp"

namespace kerf {
namespace {

// If v² changes with the slope m, then by (1) an axis accelerates at  base + m k  at each end of
// the stretch, where base is p'' times the v² that is given, and k depends on the end alone.

/// The largest m >= 0 for which |base + m k| is within the limit on every axis, at both ends' k.
double steepest_slope(const Position& base, const Position& at_start, const Position& at_end,
                      const Segment& segment) {
  const Position& limits = segment.max_acceleration;
  constexpr double least_k = 1e-9;  // An axis that the slope does not move sets no limit.
  Position slopes;
  for (Axis axis = 0; axis < axis_count; ++axis) {
    const auto slope_for = [&](double k) {
      return (limits[axis] - std::copysign(1.0, k) * base[axis]) / (std::abs(k) + least_k);
    };
    slopes[axis] = std::min(slope_for(at_start[axis]), slope_for(at_end[axis]));
  }
  return std::clamp(*std::min_element(slopes.values.begin(), slopes.values.end()), 0.0,
                    segment.max_slope);
}

double forward_slope(const Segment& segment, double u_mm, double speed2, double sign) {
  const Parabola& curve = segment.curve;
  const Position at_end =
      curve.bend * (segment.length_mm - u_mm) + curve.tangent_at(segment.length_mm) * 0.5;
  return steepest_slope(curve.bend * speed2, curve.tangent_at(u_mm) * (0.5 * sign), at_end * sign,
                        segment);
}

}  // namespace

void Segment::update_top() {
  // Turning leaves a little acceleration over, or no axis could ever brake from the top speed.
  constexpr double turning_share = 0.995;
  top = cap;
  if (is_stop()) return;
  top.lower_to(feed_at(overrides), Limit::feed);
  const Position turning = curve.bend * (square(top.mm_s) / turning_share);
  bool too_fast = false;
  for (Axis axis = 0; axis < axis_count; ++axis) {
    too_fast |= std::abs(turning[axis]) > max_acceleration[axis];
  }
  if (too_fast) {
    const double load = peak(scaled(turning, reciprocals(max_acceleration)));
    top = {top.mm_s / std::sqrt(load),
           cap.reason == Limit::corner ? Limit::corner : Limit::curvature};
  }
}

double Segment::rise_slope(double u_mm, double speed2) const {
  return forward_slope(*this, u_mm, speed2, 1);
}

double Segment::brake_slope(double u_mm, double speed2) const {
  return forward_slope(*this, u_mm, speed2, -1);
}

double Segment::approach_slope(double speed2) const {
  return steepest_slope(curve.bend * speed2, curve.bend * length_mm - curve.tangent * 0.5,
                        curve.tangent_at(length_mm) * -0.5, *this);
}

double Segment::stopping_s_per_mm_s() const {
  return std::max(peak(scaled(curve.tangent, reciprocals(max_acceleration))), 2 / max_slope);
}

double Segment::ceiling_at(double u_mm) const {
  return std::min(square(top.mm_s), exit_speed2 + fall_slope * std::max(length_mm - u_mm, 0.0));
}

Segment stop_segment(const Position& position, double progress_mm, const Stop& stop, Limit reason) {
  return {.curve = {position}, .from_mm = progress_mm, .stop = stop, .cap = {0, reason}};
}

}  // namespace kerf

#include "planner/path/merged_move.hpp"

#include <algorithm>
#include <cmath>

namespace kerf {
namespace {

// A parabola that touches a circle at both ends of the angle φ stays within r φ³ / 100 of the point
// of equal progress, nearly all of that along the circle.
void cut_into_pieces(MergedMove& merged) {
  constexpr double widest_piece_rad = 0.1;
  const ArcShape& shape = merged.helix->shape;
  const double radius_mm = merged.helix->radius_mm();
  const double sweep_rad = std::abs(shape.sweep_rad);
  const double spiral_mm = std::abs(shape.end_radius_mm - shape.start_radius_mm);
  const double allowed_mm = budget_share::arc_pieces * merged.budget_mm;
  const double count = std::ceil(std::max({1.0, sweep_rad / widest_piece_rad,
                                           sweep_rad / std::cbrt(100 * allowed_mm / radius_mm),
                                           std::sqrt(spiral_mm * sweep_rad / (2 * allowed_mm))}));
  const double piece_rad = sweep_rad / count;
  merged.piece_count = static_cast<Index>(count);
  merged.deviation_mm = piece_rad * (radius_mm * square(piece_rad) / 100 + spiral_mm / count / 2);
}

void shape_arc(MergedMove& merged, const PlanContext& context) {
  cut_into_pieces(merged);
  merged.start_tangent = merged.piece(0).tangent;
  merged.end_tangent = merged.piece(merged.piece_count - 1)
                           .tangent_at(merged.length_mm / static_cast<double>(merged.piece_count));
  const ArcShape& shape = merged.helix->shape;
  Position plane;
  plane[shape.axes.first] = plane[shape.axes.second] = 1;
  const double curvature = merged.helix->radius_mm() * square(shape.sweep_rad / merged.length_mm);
  merged.uncertainty_s = context.response.uncertainty_s;
  merged.lag_limit_mm_s = curve_speed_mm_s(
      curvature, merged.budget_mm, context.response.kernel_for(plane), merged.uncertainty_s);
  // The jerk on a circle is v³ / r². Some of the limit is left for braking.
  constexpr double jerk_share = 0.75;
  const double per_jerk = peak(scaled(plane, reciprocals(context.limits.max_jerk)));
  if (per_jerk > 0) merged.jerk_limit_mm_s = std::cbrt(jerk_share / (per_jerk * square(curvature)));
  const double turning_mm_s = std::sqrt(
      1 / (curvature * peak(scaled(plane, context.per_acceleration_for(merged.budget_mm)))));
  merged.top_speed_mm_s =
      std::min({turning_mm_s, merged.jerk_limit_mm_s, norm(context.limits.max_velocity)});
}

// If some axes are slow and the rest quick, they leave a line by 2 v uncertainty sin θ cos θ.
void limit_by_uncertainty(MergedMove& line, const PlanContext& context) {
  const double cos_squared = std::clamp(square(peak(line.start_tangent)), 0.5, 1.0);
  line.uncertainty_s =
      2 * context.response.uncertainty_s * std::sqrt(cos_squared * (1 - cos_squared));
  line.lag_limit_mm_s =
      budget_share::uncertain_cruise * (line.budget_mm - line.deviation_mm) / line.uncertainty_s;
}

}  // namespace

// The pieces of an arc are a quadratic B-spline on a polygon drawn around it.
Parabola MergedMove::piece(Index index) const {
  if (!helix) return {start, start_tangent, {}};
  const auto count = static_cast<double>(piece_count);
  const double outside = 1 / std::cos(helix->shape.sweep_rad / count / 2);
  const auto corner = [&](Index at) {
    return helix->at((static_cast<double>(at) + 0.5) / count, outside);
  };
  const Position apex = corner(index);
  const Position first = index == 0 ? start : (corner(index - 1) + apex) * 0.5;
  const Position last = index + 1 == piece_count ? end : (apex + corner(index + 1)) * 0.5;
  const double per_mm = count / length_mm;
  return {first, (apex - first) * (2 * per_mm),
          ((last - apex) - (apex - first)) * (2 * square(per_mm))};
}

void shape_merged_move(MergedMove& merged, const PathMove& move, double deviation_mm,
                       const PlanContext& context) {
  merged.start = move.start;
  merged.end = move.end;
  merged.helix = move.helix;
  merged.piece_count = 1;
  merged.from_mm = move.from_mm;
  merged.length_mm = move.length_mm;
  merged.deviation_mm = deviation_mm;
  merged.budget_mm = context.budget_mm(move.tolerance_mm);
  merged.feed_mm_s = move.feed_mm_s;
  merged.lag_limit_mm_s = merged.jerk_limit_mm_s = unlimited;
  merged.uncertainty_s = 0;
  merged.path_mode = move.path_mode;
  merged.fixed_feed = move.fixed_feed;
  if (move.helix) {
    shape_arc(merged, context);
  } else {
    merged.start_tangent = merged.end_tangent = (move.end - move.start) * (1 / move.length_mm);
    merged.top_speed_mm_s =
        std::min(1 / peak(scaled(merged.start_tangent, context.limits.per_velocity)),
                 norm(context.limits.max_velocity));
    if (context.response.uncertainty_s > 0) limit_by_uncertainty(merged, context);
  }
  if (context.corners == CornerMode::off) merged.lag_limit_mm_s = unlimited;
  merged.top_speed_mm_s =
      std::min({merged.top_speed_mm_s, merged.feed_mm_s, merged.lag_limit_mm_s});
}

// Solves  budget = variance curvature v² / 2 + uncertainty v.
double curve_speed_mm_s(double curvature_per_mm, double budget_mm, const LagKernel& kernel,
                        double uncertainty_s) {
  const double error_mm = budget_share::steady_curve * budget_mm;
  const double root_s =
      std::sqrt(square(uncertainty_s) + 2 * kernel.variance_s2() * curvature_per_mm * error_mm);
  return 2 * error_mm / (uncertainty_s + root_s);
}

}  // namespace kerf

#include "planner/path/corner_planner.hpp"

#include <algorithm>
#include <cmath>

namespace kerf {
namespace {

constexpr double reversal_angle = 2;

// Equation (1), each way round.
double blend_depth_mm(double blend_length_mm, double angle) { return angle * blend_length_mm / 4; }
double blend_length_for(double depth_mm, double angle) { return 4 * depth_mm / angle; }

}  // namespace

CornerPlanner::CornerPlanner(Junction& junction, const MergedMove& in, const MergedMove& out,
                             const Surroundings& around, const PlanContext& context)
    : junction_(&junction),
      in_(&in),
      out_(&out),
      around_(around),
      context_(&context),
      budget_mm_(std::min(in.budget_mm, out.budget_mm)),
      spare_mm_(std::min(in.budget_mm - in.deviation_mm, out.budget_mm - out.deviation_mm)),
      turn_s2_per_mm_(peak(scaled(junction.turn, context.per_acceleration_for(budget_mm_)))) {
  if (!context.plans_for_ringing()) return;
  // Ringing can move the tool either way, so about half of its range is towards the inside.
  const Position acceleration = junction.turn * (1 / turn_s2_per_mm_);
  const double swing_mm = norm(scaled(acceleration, context.response.swing_s2)) / 2;
  spare_mm_ = std::max(spare_mm_ - swing_mm, budget_share::corner_despite_swing * spare_mm_);
}

void CornerPlanner::plan() {
  Junction& junction = *junction_;
  const double full_mm_s = junction.pass_mm_s;
  junction.blend_length_mm = gentle_blend_mm();
  junction.limit.reason = Limit::corner;
  if (square(full_mm_s) * turn_s2_per_mm_ > 2 * junction.blend_length_mm) {
    junction.pass_mm_s = std::sqrt(2 * junction.blend_length_mm / turn_s2_per_mm_);
  }
  if (context_->corners == CornerMode::off) return;

  const LagKernel& kernel = context_->response.kernel_for(junction.turn);
  const double blend_mm = blend_depth_mm(junction.blend_length_mm, junction.angle);
  if (blend_mm < budget_share::blend * spare_mm_) {
    if (limit_as_curve(kernel, blend_mm) || blend_mm + lag_bound_mm(kernel) <= spare_mm_) return;
  }
  CornerProblem corner = problem(kernel);
  // Past a slight corner, most of an overshoot is still along the path.
  const double overshoot_load = std::min(junction.angle, 1.0) * overshoot_mm(corner.model) /
                                (budget_share::overshoot * spare_mm_);
  corner.model.brake_mm_s2 /= std::max(overshoot_load, 1.0);
  CornerProfile profile = find_corner_profile(corner, *context_);
  if (profile.speed_mm_s < junction.pass_mm_s && context_->swings_wide && overshoot_load <= 1) {
    corner.widest.speed_mm_s = full_mm_s;
    if (swing_wide(corner)) return;
  }
  profile.blend_length_mm = std::min(
      profile.blend_length_mm, blend_length_for(budget_share::blend * spare_mm_, junction.angle));
  take(profile);
  if (overshoot_load > 1) ease_approach(corner.model.brake_mm_s2);
}

double CornerPlanner::room_before_mm() const {
  return in_->length_mm - around_.previous->used_after_mm();
}

// Sharing a move in proportion to the junction angles gives both of its blends the same curvature.
double CornerPlanner::room_after_mm() const {
  constexpr double most_of = 0.75;  // The next corner keeps some room.
  const double length = out_->length_mm;
  const double share_mm = length * junction_->angle / (junction_->angle + around_.next_angle);
  const double next_needs_mm = context_->corners == CornerMode::off
                                   ? unlimited
                                   : blend_length_for(out_->budget_mm, around_.next_angle);
  return std::min(std::max(share_mm, length - next_needs_mm), most_of * length);
}

/// As wide as does any good, within the room between the neighbouring blends.
double CornerPlanner::gentle_blend_mm() const {
  constexpr double gentle_share = 0.1;  // Of the acceleration.
  constexpr double margin = 1.01;       // So that rounding does not lower the feed.
  const double tightest_mm = square(junction_->pass_mm_s) * turn_s2_per_mm_ / 2;
  const double allowed_mm = blend_length_for(spare_mm_, junction_->angle);
  double wanted_mm = std::max(std::min(tightest_mm / gentle_share, allowed_mm),
                              budget_share::least_blend * allowed_mm);
  if (context_->corners == CornerMode::off) wanted_mm = std::max(wanted_mm, margin * tightest_mm);
  if (in_->path_mode == PathMode::exact_path) wanted_mm = budget_share::least_blend * allowed_mm;
  if (blend_may_leave_travel(wanted_mm)) {
    constexpr double harmless_depth_mm = 0.0004;
    wanted_mm = std::min(wanted_mm, blend_length_for(harmless_depth_mm, junction_->angle));
  }
  return std::min({wanted_mm, room_before_mm(), room_after_mm()});
}

/// Corners that come closer together than the filters remember act as one curve. Returns whether
/// this is one of those.
bool CornerPlanner::limit_as_curve(const LagKernel& kernel, double blend_mm) {
  constexpr double memory_in_spreads = 2.5;
  Junction& junction = *junction_;
  const double spacing_mm = (in_->length_mm + out_->length_mm) / 2;
  const double speed_mm_s =
      curve_speed_mm_s(junction.angle / spacing_mm, budget_mm_ - blend_mm, kernel,
                       std::max(in_->uncertainty_s, out_->uncertainty_s));
  const double actual_mm_s = std::min(speed_mm_s, junction.pass_mm_s);
  if (square(spacing_mm) > square(memory_in_spreads * actual_mm_s) * kernel.variance_s2()) {
    return false;
  }
  junction.limit = {speed_mm_s, Limit::curvature};
  if (speed_mm_s < junction.pass_mm_s) {
    junction.pass_mm_s = speed_mm_s;
    junction.before.zones[0] = {in_->length_mm / 2, junction.limit};
    junction.after.zones[0] = {out_->length_mm / 2, junction.limit};
  }
  return true;
}

/// An upper bound on what the filters add to the blend's error. It spares most corners the model.
double CornerPlanner::lag_bound_mm(const LagKernel& kernel) const {
  const double speed_mm_s = std::max(in_->top_speed_mm_s, out_->top_speed_mm_s);
  const double as_curve_s = kernel.variance_s2() * speed_mm_s / (4 * junction_->blend_length_mm);
  return junction_->angle * speed_mm_s * std::min(kernel.corner_cut_s(), as_curve_s);
}

CornerProblem CornerPlanner::problem(const LagKernel& kernel) const {
  const Position per_acceleration = per_acceleration_nearby();
  const double brake_mm_s2 = acceleration_along(in_->end_tangent, per_acceleration);
  const double reachable_mm_s =
      std::sqrt(square(around_.previous->pass_mm_s) + 2 * brake_mm_s2 * in_->length_mm);
  const CornerModel model{&kernel,
                          std::min(junction_->angle, reversal_angle),
                          std::min(in_->top_speed_mm_s, reachable_mm_s),
                          out_->top_speed_mm_s,
                          brake_mm_s2,
                          acceleration_along(out_->start_tangent, per_acceleration)};
  return {model,
          budget_share::corner * spare_mm_,
          1 / turn_s2_per_mm_,
          {junction_->pass_mm_s, junction_->blend_length_mm}};
}

/// An axis that brakes into the corner and speeds up out of it would break its jerk limit, so the
/// rehearsal will soften it.
Position CornerPlanner::per_acceleration_nearby() const {
  Position per_acceleration = context_->per_acceleration_for(budget_mm_);
  if (!context_->limits.has_jerk_limit) return per_acceleration;
  const Position in = in_->end_tangent * acceleration_along(in_->end_tangent, per_acceleration);
  const Position out =
      out_->start_tangent * acceleration_along(out_->start_tangent, per_acceleration);
  for (const Axis axis : all_axes) {
    if (in[axis] * out[axis] <= 0) continue;
    const double softened =
        context_->limits.softened_mm_s2(axis, std::min(std::abs(in[axis]), std::abs(out[axis])));
    per_acceleration[axis] = std::max(per_acceleration[axis], 1 / softened);
  }
  return per_acceleration;
}

double CornerPlanner::acceleration_along(const Position& tangent,
                                         const Position& per_acceleration) const {
  return std::min({1 / peak(scaled(tangent, per_acceleration)),
                   norm(context_->limits.max_acceleration),
                   context_->straight_acceleration_mm_s2(tangent, budget_mm_)});
}

/// How far braking to a stop at the corner would carry the tool past it.
double CornerPlanner::overshoot_mm(const CornerModel& model) const {
  return model.brake_mm_s2 * norm(scaled(in_->end_tangent, context_->response.overshoot_s2));
}

/// Harder braking does no harm if its overshoot has faded by the time that the corner comes.
void CornerPlanner::ease_approach(double brake_mm_s2) {
  const Position& tangent = in_->end_tangent;
  const double time_s = peak(scaled(tangent, context_->response.overshoot_lasts_s)) / peak(tangent);
  Junction& junction = *junction_;
  junction.before.eased_mm_s2 = brake_mm_s2;
  junction.before.eased_mm =
      junction.blend_length_mm + (junction.pass_mm_s + brake_mm_s2 * time_s / 2) * time_s;
}

// A racing line: whatever the corner is moved outward, the tool may cut off it as well. A tool
// that overshoots needs some of the outside of the band for that.
bool CornerPlanner::swing_wide(CornerProblem corner) {
  constexpr double longest_swing_mm = 5;
  constexpr double sharpest_angle = 1.93;   // 150°. A reversal gains nothing.
  constexpr double least_slenderness = 10;  // Of a swing: its length over its width.
  Junction& junction = *junction_;
  const double outward_mm = budget_share::swing_wide * spare_mm_ - overshoot_mm(corner.model);
  const double before_mm = std::min(room_before_mm(), longest_swing_mm);
  const double after_mm = std::min({room_after_mm(), out_->length_mm / 2, longest_swing_mm});
  const double shorter_mm = std::min(before_mm, after_mm);
  if (outward_mm <= 0 || junction.angle > sharpest_angle ||
      shorter_mm < least_slenderness * outward_mm ||
      near_end_of_travel(longest_swing_mm + outward_mm) ||
      blend_may_leave_travel(longest_swing_mm)) {
    return false;
  }
  // Each side leaves its move at a slope of 2 outward / length, which adds to the junction angle.
  const double sharpening = 1 + 2 * outward_mm * (1 / before_mm + 1 / after_mm) / junction.angle;
  const double angle = sharpening * junction.angle;
  corner.model.angle = std::min(angle, reversal_angle);
  corner.budget_mm += outward_mm;
  corner.turn_mm_s2 /= sharpening;
  CornerProfile& widest = corner.widest;
  widest.blend_length_mm =
      std::min(blend_length_for(budget_share::blend * spare_mm_ + outward_mm, angle), shorter_mm);
  widest.speed_mm_s =
      std::min(widest.speed_mm_s, std::sqrt(2 * widest.blend_length_mm * corner.turn_mm_s2));
  junction.turn *= sharpening;
  junction.swing_per_turn_mm = outward_mm / angle;
  junction.before.swing_mm = before_mm;
  junction.after.swing_mm = after_mm;
  take(find_corner_profile(corner, *context_));
  return true;
}

/// A blend between lines stays between them, but one that is added to an arc can push out its
/// bulge.
bool CornerPlanner::blend_may_leave_travel(double length_mm) const {
  const double distance_mm = length_mm + blend_depth_mm(length_mm, junction_->angle);
  const auto is_pushed_out = [&](Axis axis) {
    return is_near_limit(axis, junction_->turn[axis], distance_mm);
  };
  const auto bulges_out = [&](const MergedMove& move) {
    return move.helix && (is_pushed_out(move.helix->shape.axes.first) ||
                          is_pushed_out(move.helix->shape.axes.second));
  };
  return bulges_out(*in_) || bulges_out(*out_);
}

/// Whether the travel ends within `distance_mm` of the corner, on the side that `direction` is on.
bool CornerPlanner::is_near_limit(Axis axis, double direction, double distance_mm) const {
  return (direction > 0 && in_->end[axis] + distance_mm > context_->limits.travel_max[axis]) ||
         (direction < 0 && in_->end[axis] - distance_mm < context_->limits.travel_min[axis]);
}

bool CornerPlanner::near_end_of_travel(double distance_mm) const {
  return std::any_of(all_axes.begin(), all_axes.end(), [&](Axis axis) {
    return is_near_limit(axis, -junction_->turn[axis], distance_mm);
  });
}

void CornerPlanner::take(const CornerProfile& profile) {
  Junction& junction = *junction_;
  const double speed_mm_s = profile.speed_mm_s;
  const bool slowed = speed_mm_s < junction.pass_mm_s;
  junction.pass_mm_s = speed_mm_s;
  junction.blend_length_mm = profile.blend_length_mm;
  junction.limit = {speed_mm_s, Limit::corner};
  SlowZone& before = junction.before.zones[0];
  SlowZone& after = junction.after.zones[0];
  if (speed_mm_s == 0) {
    junction.stop = {StopKind::delay, profile.delay_s};
  } else if (slowed && context_->corners == CornerMode::clamp) {
    before = after = {unlimited, junction.limit};
  } else {
    before = {profile.blend_length_mm + speed_mm_s * profile.before_s, junction.limit};
    after = {profile.blend_length_mm + speed_mm_s * profile.after_s, junction.limit};
  }
}

}  // namespace kerf

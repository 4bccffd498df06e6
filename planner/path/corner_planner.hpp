// Chooses the blend, the swing and the speed for a junction at which the direction changes.
//
// A blend of length r spreads the change of tangent, of length k, evenly over 2 r of progress. So
//
//   it cuts the corner by         k r / 4,                                              (1)
//   and at the speed v it needs   r >= v² max(|turn| / acceleration) / 2 on any axis.   (2)
//
// The filters cut the corner further. The cheapest test that settles a corner is used:
// 1. Corners close together are one curve, and get its steady speed.
// 2. If (1) and a bound on the filters' part fit the budget, the speed that (2) allows stands.
// 3. Otherwise find_corner_profile() asks the corner's model, and again with a swing if that could
//    help. A tool that would overshoot the corner is braked more gently just before it.
#pragma once

#include "planner/path/corner_profile.hpp"
#include "planner/path/junction.hpp"

namespace kerf {

class CornerPlanner {
 public:
  CornerPlanner(Junction& junction, const MergedMove& in, const MergedMove& out,
                const Surroundings& around, const PlanContext& context);

  void plan();

 private:
  [[nodiscard]] double room_before_mm() const;
  [[nodiscard]] double room_after_mm() const;
  [[nodiscard]] double gentle_blend_mm() const;
  bool limit_as_curve(const LagKernel& kernel, double blend_mm);
  [[nodiscard]] double lag_bound_mm(const LagKernel& kernel) const;
  [[nodiscard]] CornerProblem problem(const LagKernel& kernel) const;
  [[nodiscard]] Position per_acceleration_nearby() const;
  [[nodiscard]] double acceleration_along(const Position& tangent,
                                          const Position& per_acceleration) const;
  [[nodiscard]] double overshoot_mm(const CornerModel& model) const;
  void ease_approach(double brake_mm_s2);
  bool swing_wide(CornerProblem corner);
  [[nodiscard]] bool blend_may_leave_travel(double length_mm) const;
  [[nodiscard]] bool is_near_limit(Axis axis, double direction, double distance_mm) const;
  [[nodiscard]] bool near_end_of_travel(double distance_mm) const;
  void take(const CornerProfile& profile);

  Junction* junction_;
  const MergedMove* in_;
  const MergedMove* out_;
  Surroundings around_;
  const PlanContext* context_;
  double budget_mm_;
  double spare_mm_;        ///< What merging has left of the budget.
  double turn_s2_per_mm_;  ///< A blend at the speed v needs a blend length of this times v² / 2.
};

}  // namespace kerf

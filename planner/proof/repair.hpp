// What to change in the plan when the rehearsal breaks the tolerance or a limit of an axis.
//
// Every repair only slows the plan, and each has an end at which it cannot fail: a tool that is
// slow enough follows the blended path, which is within the budget, and accelerations of at most
// half of J T cannot differ by more than J T.
#pragma once

#include <cstdint>
#include <vector>

#include "planner/context/plan_context.hpp"
#include "planner/proof/rehearsed_setpoint.hpp"
#include "planner/speed/speed_plan.hpp"

namespace kerf {

/// Consecutive periods that break one limit.
struct Breach {
  using Kind = Overrun::Kind;

  Kind kind = Kind::none;
  std::uint8_t axis = 0;
  Index first_setpoint = 0;
  Index last_setpoint = 0;
  double tolerance_mm = 0;  ///< Of the move, if it is the path error.
  double worst_load = 0;    ///< As a share of the limit.
};

/// What is known from earlier repairs that did not cure a breach.
struct Attempt {
  int number = 0;
  double previous_load = 0;    ///< 0 if the previous repair was of something else.
  double previous_factor = 1;  ///< By which that one scaled the speeds.
  /// The breach ended before the previous one began, and that has happened before at this place.
  bool backs_up = false;
  bool is_first = false;  ///< The rehearsal has got past every earlier breach.
};

/// Tells a new breach from an old one.
class Attempts {
 public:
  /// The breach lies between these two values of progress.
  Attempt begin(const Breach& breach, double from_mm, double to_mm);
  void end(double speed_factor) { previous_factor_ = speed_factor; }
  [[nodiscard]] double furthest_mm() const { return furthest_mm_; }

 private:
  Breach previous_;
  double previous_mm_ = -1;
  double previous_factor_ = 1;
  double furthest_mm_ = -1;
  int retreats_ = 0;
  int repeats_ = 0;  ///< Of the previous breach.
  int behind_ = 0;   ///< Breaches since the rehearsal last got further than ever.
};

class Repair {
 public:
  /// Changes `plan`, but nothing of it before `earliest_mm`, which is on the segment
  /// `earliest_segment`.
  Repair(SpeedPlan& plan, const SharedWindow<RehearsedSetpoint>& setpoints,
         const PlanContext& context, const Breach& breach, const Attempt& attempt,
         Index earliest_segment, double earliest_mm);

  /// The first segment that was changed.
  [[nodiscard]] Index first_segment() const { return first_segment_; }
  [[nodiscard]] double speed_factor() const { return speed_factor_; }
  void undo();

 private:
  void choose_setpoints(const Breach& breach);
  bool lengthen_delay(const Breach& breach);
  void choose_speed_factor(double load);
  void slow_down();
  void ease_approach(double load);
  void soften();

  SpeedPlan* plan_;
  const SharedWindow<RehearsedSetpoint>* setpoints_;
  const PlanContext* context_;
  Attempt attempt_;
  double speed_factor_ = 1;
  Index first_setpoint_ = 0;  ///< The interpolator's periods that caused the breach.
  Index last_setpoint_ = 0;
  double skipped_mm_ = 0;  ///< The part of the cause that lies before the first of them.
  Index first_segment_ = 0;
  Index cause_segment_ = 0;  ///< Those before it are only on the way to the cause.
  Index end_segment_ = 0;
  std::vector<Segment> original_;
};

}  // namespace kerf

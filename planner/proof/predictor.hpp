// The interpolator, the command's filters and the model of the machine, run ahead of the real ones.
#pragma once

#include <array>

#include "planner/context/plan_context.hpp"
#include "planner/proof/limit_meter.hpp"
#include "planner/proof/rehearsed_setpoint.hpp"
#include "planner/speed/interpolator.hpp"

namespace kerf {

/// A plain value: a copy of it is a checkpoint.
class Predictor {
 public:
  Predictor() = default;
  Predictor(const PlanContext& context, const Position& start);

  /// Runs one period, unless that takes a segment that is not decided yet.
  bool advance(const SpeedPlan& plan, bool holding);

  /// A quick test that spares most periods the next one.
  [[nodiscard]] bool may_be_steady() const {
    return dwell_left_ > 0 || interpolator_.cruised_s() >= context_->response.memory_s;
  }
  /// How many periods could be skipped without changing anything but the time and the place. The
  /// tool must stay short of `until_mm`.
  [[nodiscard]] Index steady_periods(double until_mm) const;
  [[gnu::noinline]] void skip(const SpeedPlan& plan, Index periods);

  /// Fills in all but what the meter has to say. `measured_moves` are those that it has finished.
  void describe(RehearsedSetpoint& setpoint, Index measured_moves);

  [[nodiscard]] Interpolator& interpolator() { return interpolator_; }
  [[nodiscard]] const Interpolator& interpolator() const { return interpolator_; }
  [[nodiscard]] const MachineModel& model() const { return model_; }
  /// The tool's, which never runs ahead of the interpolator's.
  [[nodiscard]] double progress_mm() const {
    const double reached_mm = interpolated_.progress_mm;
    return in_position_ ? reached_mm : std::min(model_.tool().progress_mm, reached_mm);
  }
  [[nodiscard]] bool in_position() const { return in_position_; }
  /// Whether a hold has kept the tool in position for longer than the filters remember.
  [[nodiscard]] bool rests_in_hold() const {
    return held_periods_ > context_->response.memory_periods;
  }
  [[nodiscard]] double interpolated_mm() const { return interpolated_.progress_mm; }
  /// The limit that the latest period passed furthest, if any.
  [[nodiscard]] const Overrun& overrun() const { return overrun_; }

 private:
  /// The motors as the machine file has them, then with every lag at its slowest and its quickest.
  using Motors = std::array<Position, 3>;

  void filter(const SpeedPlan& plan);
  [[gnu::noinline]] void advance_and_watch_motors(const PathPoint& command);
  [[nodiscard]] Motors motors() const;
  [[nodiscard]] bool has_arrived(const Segment& stop) const;
  void rest(const Segment& segment, bool holding);

  const PlanContext* context_ = nullptr;
  Interpolator interpolator_;
  CommandFilters filters_;
  MachineModel model_;
  PathPoint interpolated_;

  LimitMeter limit_meter_;
  Overrun overrun_;
  double motor_step_mm2_ = 0;

  bool in_position_ = true;
  bool after_arrival_ = false;
  Index held_periods_ = 0;
  Index dwell_left_ = -1;  ///< In periods; negative before a dwell begins.
  Index moves_done_ = 0;
  Index most_moves_done_ = 0;  ///< An event that needs rest is not done before the tool is at rest.
};

}  // namespace kerf

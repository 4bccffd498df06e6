#include "planner/model/machine_model.hpp"

#include "planner/model/axis_lags.hpp"

namespace kerf {

MachineModel::MachineModel(const Machine& machine, bool whole_range)
    : frame_(machine, whole_range ? machine.resonance_uncertainty : 0) {
  const Axis pace_setter = AxisLags(machine).pace_setter;
  const double period_s = machine.period_s;
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    if (!lags(settings)) continue;
    lagging_.push_back({axis, LagModel(settings, period_s)});
    if (axis == pace_setter) progress_lag_ = lagging_.back().lag;
    if (machine.lag_uncertainty > 0) {
      uncertain_.push_back({axis, LagModel(settings, period_s, 1 + machine.lag_uncertainty),
                            LagModel(settings, period_s, 1 - machine.lag_uncertainty)});
    }
  }
}

void MachineModel::advance(const PathPoint& command) {
  advance_motors(command);
  if (frame_.rigid()) return;
  frame_.advance(motor_step_);
  tool_.position += frame_.swing();
}

void MachineModel::advance_motors(const PathPoint& command) {
  tool_ = command;
  if (has_lag()) lag_behind(command);
  motor_step_ = tool_.position - motor_;
  motor_ = tool_.position;
}

void MachineModel::coast_frame(std::int64_t periods) {
  if (frame_.rigid()) return;
  frame_.coast(static_cast<double>(periods), motor_step_);
  tool_.position = motor_ + frame_.swing();
}

void MachineModel::lag_behind(const PathPoint& command) {
  const Position step = command.position - command_.position;
  for (auto& [axis, lag] : lagging_) tool_.position[axis] -= lag.advance(step[axis]);
  tool_.progress_mm -= progress_lag_.advance(command.progress_mm - command_.progress_mm);
  for (auto& [axis, slow, quick] : uncertain_) {
    slow.advance(step[axis]);
    quick.advance(step[axis]);
  }
  command_ = command;
}

void MachineModel::rest_at(const PathPoint& point) {
  for (LaggingAxis& lagging : lagging_) lagging.lag.come_to_rest();
  progress_lag_.come_to_rest();
  for (UncertainAxis& uncertain : uncertain_) {
    uncertain.slow.come_to_rest();
    uncertain.quick.come_to_rest();
  }
  command_ = tool_ = point;
  motor_ = point.position;
}

Position MachineModel::drive_step() const {
  Position step;
  for (const auto& [axis, lag] : lagging_) step[axis] = lag.drive();
  return step;
}

Position MachineModel::extreme_motor(std::size_t extreme) const {
  Position motor = motor_;
  for (const auto& [axis, slow, quick] : uncertain_) {
    motor[axis] = command_.position[axis] - (extreme % 2 == 0 ? slow : quick).lag();
    extreme /= 2;
  }
  return motor;
}

}  // namespace kerf

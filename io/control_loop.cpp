#include "io/control_loop.hpp"

#include <algorithm>
#include <cmath>

#include "io/loop_channel.hpp"

namespace kerf {
namespace {

/// The longest that an axis may take to come into position once its command stands.
double settling_limit_s(const Machine& machine) { return 1 + 15 * longest_lag_s(machine); }

}  // namespace

ControlLoop::ControlLoop(const Machine& machine, const Wiring& wiring, Pins& pins,
                         LoopChannel& channel, LoopRequests& requests, const RestingPlace& start)
    : wiring_(wiring),
      pins_(pins),
      channel_(channel),
      requests_(requests),
      steps_(machine, wiring, pins),
      servo_(machine),
      player_(machine, channel, start.position),
      pilot_wiring_(machine, wiring),
      position_outputs_(machine, wiring),
      period_s_(machine.period_s),
      settling_limit_(std::llround(settling_limit_s(machine) / machine.period_s)),
      buttons_(steps_.inputs().levels()),
      enables_(wiring.mask(Signal::enable)) {
  for (const Axis axis : all_axes) {
    servo_[axis].assume_backlash(start.pushing_down[axis]);
    servo_[axis].set_position(start.position[axis], steps_.feedback()[axis]);
    if (requests.drives_off) servo_[axis].release();
  }
  if (!machine.gpio) return;
  enable_lead_ = nanoseconds(machine.gpio->timing.enable_lead_s);
  heartbeat_half_cycle_ =
      std::max(1LL, std::llround(0.5 / machine.gpio->heartbeat_hz / machine.period_s));
}

void ControlLoop::run_period() noexcept {
  ++periods_;
  player_.answer_offer();
  if (fault_) {
    // An axis that coasts is still counted, so its encoder can vouch for it afterwards.
    steps_.watch_period();
    servo_.measure(steps_.feedback());
  } else if (requests_.drives_off) {
    follow_encoders();
  } else {
    read_buttons();
    fault_ = awake_ ? follow_path() : wake_drives();
    servo_.measure(steps_.feedback());
    if (!fault_) fault_ = check_feedback();
    if (fault_) drop_outputs();
  }
  send_report();
}

void ControlLoop::follow_encoders() {
  awake_ = true;
  stopping_ = requests_.stop || servo_.stopped_by_scale();
  steps_.watch_period();
  servo_.measure(steps_.feedback());
  fault_ = check_feedback();
  // An e-stop is no fault here, as nothing is driven. It still turns the outputs off.
  const bool estop = (steps_.inputs().levels() & wiring_.mask(Signal::estop)) != 0;
  steps_.set_outputs(estop || fault_ ? 0 : position_outputs_.levels(servo_));
}

std::optional<Fault> ControlLoop::wake_drives() {
  // Many drives report a fault until they are enabled, so only the e-stop counts yet.
  if (const PinMask estop = steps_.inputs().levels() & wiring_.mask(Signal::estop); estop != 0) {
    return Fault{.kind = Fault::Kind::estop, .inputs = estop};
  }
  write_outputs({});
  steps_.watch_period();
  if (!awake_at_) awake_at_ = steps_.now() + enable_lead_;
  awake_ = steps_.now() >= *awake_at_;
  return std::nullopt;
}

std::optional<Fault> ControlLoop::follow_path() {
  if (LoopLeg leg; channel_.legs.pop(leg)) begin_leg(leg);
  stopping_ = stopping_ || requests_.stop || player_.starved() || servo_.stopped_by_scale();
  if (pilot_ != nullptr) {
    follow_pilot();
  } else {
    player_.advance(player_.must_brake_for_hold(requests_.hold || stopping_) || steps_.latch());
  }
  if (player_.ran_out()) return Fault{.kind = Fault::Kind::path_ended};
  write_outputs(outputs_on_path());
  return steps_.run_period(servo_.drive(player_.command()));
}

void ControlLoop::begin_leg(const LoopLeg& leg) {
  Position command = player_.command();
  enables_ = wiring_.mask(Signal::enable);
  second_drive_ = leg.second_drive;
  for (const Axis axis : all_axes) {
    if (leg.feedback[axis]) servo_[axis].choose_feedback(*leg.feedback[axis]);
    if (leg.released[axis]) {
      servo_[axis].release();
      enables_ &= ~wiring_.mask(Signal::enable, axis);
    } else if (servo_[axis].released()) {
      command[axis] = servo_[axis].take_back();
    }
    command[axis] += servo_[axis].shift_coordinates(leg.coordinate_shift[axis]);
  }
  player_.restart_at(command);
  steps_.set_rules(leg.rules);
  pilot_ = leg.pilot;
  if (pilot_ != nullptr) pilot_->take_over(command, pilot_senses());
  ++legs_begun_;
}

void ControlLoop::follow_pilot() {
  const Position command = pilot_->steer(pilot_senses());
  const PilotStatus& status = pilot_->status();
  player_.steer({command, {pilot_wiring_.levels_of(status.outputs)}}, status.moving);
}

PilotSenses ControlLoop::pilot_senses() const {
  PilotSenses senses = pilot_wiring_.sense(steps_.inputs());
  senses.tool = servo_.position();
  senses.hold = requests_.hold;
  senses.stop = stopping_;
  return senses;
}

void ControlLoop::read_buttons() {
  const PinMask levels = steps_.inputs().levels();
  if ((levels & wiring_.mask(Signal::hold)) != 0) {
    requests_.hold = true;
  } else if ((levels & ~buttons_ & wiring_.mask(Signal::start)) != 0) {
    // One press does one thing: it ends a hold, or else a wait for the operator.
    if (!requests_.hold.exchange(false)) ++start_presses_;
  }
  buttons_ = levels;
}

OutputState ControlLoop::outputs_on_path() const {
  if (stopping_ && player_.standing()) return {};
  OutputState outputs = player_.waypoint().outputs;
  if (!requests_.hold && !steps_.latch()) outputs.levels |= second_drive_;
  if (outputs.mode == PowerMode::laser_by_speed) outputs.power *= player_.rate();
  if (outputs.mode != PowerMode::spindle && player_.standing()) {
    outputs.levels &= ~wiring_.mask(Signal::spindle);
    outputs.power = 0;
  }
  return outputs;
}

void ControlLoop::write_outputs(OutputState outputs) {
  outputs.levels |= enables_ | position_outputs_.levels(servo_);
  if (periods_ / heartbeat_half_cycle_ % 2 == 1) outputs.levels |= wiring_.mask(Signal::heartbeat);
  steps_.set_outputs(outputs.levels);
  if (outputs.power != power_) pins_.set_power(power_ = outputs.power);
}

void ControlLoop::drop_outputs() noexcept {
  steps_.set_outputs(0);
  pins_.set_power(power_ = 0);
}

std::optional<Fault> ControlLoop::check_feedback() {
  if (pins_.failed()) return Fault{.kind = Fault::Kind::pins};
  for (const Axis axis : all_axes) {
    if (steps_.inputs().encoder(axis).illegal_transitions() > 0) {
      return axis_fault(Fault::Kind::encoder, axis);
    }
  }
  if (const std::optional<Axis> axis = servo_.absolute_encoder_silent()) {
    return axis_fault(Fault::Kind::absolute_encoder, *axis);
  }
  if (const std::optional<Axis> axis = servo_.off_model()) {
    return Fault{
        .kind = Fault::Kind::off_model, .axis = *axis, .amount = servo_[*axis].model_gap()};
  }
  if (const std::optional<Axis> axis = servo_.following_error()) {
    return axis_fault(Fault::Kind::following_error, *axis);
  }
  const std::optional<Axis> unsettled = servo_.out_of_position();
  periods_settling_ = unsettled && player_.standing() ? periods_settling_ + 1 : 0;
  if (periods_settling_ <= settling_limit_) return std::nullopt;
  return axis_fault(Fault::Kind::not_in_position, *unsettled);
}

Fault ControlLoop::axis_fault(Fault::Kind kind, Axis axis) const {
  return {.kind = kind, .axis = axis, .amount = player_.command()[axis] - servo_[axis].position()};
}

LoopState ControlLoop::state() const {
  if (fault_) return LoopState::faulted;
  if (!awake_) return LoopState::starting;
  if (!player_.standing()) return LoopState::moving;
  if (stopping_) return LoopState::stopped;
  return player_.playing() || requests_.hold || steps_.latch() ? LoopState::held : LoopState::idle;
}

void ControlLoop::send_report() {
  LoopReport report{.period = periods_,
                    .time_s = static_cast<double>(periods_) * period_s_,
                    .state = state(),
                    .command = player_.command(),
                    .rate = player_.rate(),
                    .tool = {servo_.position()},
                    .in_position = !servo_.out_of_position(),
                    .starved = player_.starved(),
                    .has_stepped = steps_.has_stepped(),
                    .inputs = steps_.inputs().levels(),
                    .waypoints_done = player_.waypoints_done(),
                    .legs_begun = legs_begun_,
                    .start_presses = start_presses_,
                    .stopped_by_scale = servo_.stopped_by_scale(),
                    .fault = fault_};
  for (const Axis axis : all_axes) {
    report.tool.pushing_down[axis] = servo_[axis].pushing_down();
    if (const auto& dual = servo_[axis].dual_feedback()) {
      report.disagreements[axis] = dual->disagreement();
    }
    report.encoder_sound[axis] = wiring_.mask(Signal::encoder_a, axis) != 0 &&
                                 steps_.inputs().encoder(axis).illegal_transitions() == 0;
  }
  if (steps_.latch()) report.latch = servo_.locate(*steps_.latch());
  report.master = steps_.inputs().master();
  if (pilot_ != nullptr) report.pilot = pilot_->status();
  // Dropped if the queue is full. Each report holds the whole state, so the next makes up for it.
  channel_.reports.push(report);
}

}  // namespace kerf

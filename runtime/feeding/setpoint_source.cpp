#include "runtime/feeding/setpoint_source.hpp"

namespace kerf {

SetpointSource::SetpointSource(const Machine& machine, const PlannerOptions& options,
                               const ProgramOutputs& outputs, const Position& start)
    : planner_(machine, options, start),
      outputs_(outputs),
      latest_{{.command = start, .tool = start}, {start, outputs.state(0)}} {
  if (machine.spindle.laser) beam_.emplace(machine, start);
}

const PlannedPeriod* SetpointSource::next(PlanScript& script, const ReportHandler& on_passed) {
  waits_for_room_ = false;
  follow_controls(script);
  do {
    take_reports(on_passed);
    if (event_ || planner_.held()) return nullptr;
    if (const Setpoint* setpoint = planner_.next()) {
      const double beam_power = beam_ ? beam_->advance(*setpoint, planner_.held()) : 0;
      latest_ = {*setpoint, {setpoint->command, outputs_.state(beam_power)}, tapping()};
      ++setpoint_count_;
      take_reports(on_passed);
      return &latest_;
    }
    take_reports(on_passed);
  } while (!event_ && read(script));
  return nullptr;
}

void SetpointSource::hold() {
  OperatorControls controls = planner_.controls();
  controls.holding = true;
  planner_.steer(controls);
}

bool SetpointSource::tapping() const {
  return event_ ? event_->taps : !ahead_.empty() && ahead_.front().taps;
}

void SetpointSource::follow_controls(const PlanScript& script) {
  for (; change_count_ < script.changes.end(); ++change_count_) {
    const ControlChange& change = script.changes[change_count_];
    if (change.setpoint > setpoint_count_) return;
    planner_.steer(change.controls);
  }
}

bool SetpointSource::read(PlanScript& script) {
  waits_for_room_ = planner_.stops_for_memory() && script.lacks_room_for(ahead_.end());
  if (waits_for_room_) return false;
  const std::optional<PlanScript::Entry> entry = script.entry(ahead_.end());
  if ((!entry || entry->from_rest) && !flushed_) {
    if (!entry && script.is_paused()) before_pause_ = std::make_shared<const SetpointSource>(*this);
    planner_.flush();
    return flushed_ = true;
  }
  if (!entry) return false;
  const Move& move = entry->move;
  const bool feeds = move.kind == MoveKind::line || move.kind == MoveKind::arc;
  ahead_.append() = {feeds ? move.feed_per_min : 0, move.taps};
  planner_.add(move);
  if (beam_) beam_->add(move);
  flushed_ = false;
  before_pause_.reset();
  return true;
}

void SetpointSource::take_reports(const ReportHandler& on_passed) {
  while (!event_) {
    const MoveReport* report = planner_.next_report();
    if (report == nullptr) return;
    ahead_.forget_before(ahead_.first() + 1);
    if (report->move.needs_rest()) {
      event_ = report->move;
      if (beam_) beam_->rest_at(*event_);
    } else if (report->move.kind == MoveKind::output) {
      outputs_.switch_port(report->move.port);
    } else if (!report->move.is_motion()) {
      outputs_.set(report->move.outputs);
    }
    if (on_passed) on_passed(*report);
  }
}

void SetpointSource::release(PlanScript& script) const {
  script.forget_moves_before(ahead_.end());
  script.changes.forget_before(before_pause().change_count_);
}

}  // namespace kerf

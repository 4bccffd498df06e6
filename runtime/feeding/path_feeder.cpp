#include "runtime/feeding/path_feeder.hpp"

#include <algorithm>
#include <utility>
#include <vector>

namespace kerf {

bool PathFeeder::Lead::plan_a_period(PlanScript& script, Index most_periods) {
  if (at_rest || std::ssize(periods) >= most_periods) return false;
  const PlannedPeriod* period = source.next(script);
  at_rest = period == nullptr;
  if (!at_rest) periods.push_back(*period);
  return !at_rest;
}

void PathFeeder::Lead::plan_up_to(PlanScript& script, Index most_periods) {
  while (plan_a_period(script, most_periods)) {
  }
}

PathFeeder::PathFeeder(Session& session, const PlannerOptions& options, RunListener& listener,
                       Script script)
    : session_(session),
      controller_(session.controller()),
      listener_(listener),
      on_passed_(std::move(script.on_passed)),
      may_lift_(script.may_lift),
      script_([this, read = std::move(script.read)] {
        const Supply supply = read();
        if (supply.move == nullptr) return supply;
        has_tap_ |= supply.move->taps;
        listener_.planned(*supply.move);
        return supply;
      }),
      trail_(session.machine(), options, session.outputs(), session.position()),
      lead_{trail_} {
  listener_.start_plan(session.position());
}

PathFeeder::~PathFeeder() { controller_.defer_holds(false); }

const Move* PathFeeder::play() {
  trail_.pass_event();
  lead_.source.pass_event();
  lead_.source.outputs() = trail_.outputs();
  lead_.at_rest = queued_to_rest_ = false;
  offset_ = controller_.setpoints_sent() - trail_.setpoint_count();
  try {
    do {
      feed();
    } while (!arrived());
  } catch (const MachineStopped&) {
    catch_up_trail();  // So that a restart leaves out all that was cut.
    throw;
  } catch (...) {
    if (controller_.latest().state == LoopState::moving) stop_on_path();
    throw;
  }
  // What a trigger has cut off is still reported, so no hold may stand in its way.
  if (controller_.latest().latch) script_.changes.append() = {};
  while (advance_trail()) {
  }
  lead_.periods.clear();
  return trail_.event() ? &*trail_.event() : nullptr;
}

/// Does a little at a time, so that the operator is never kept waiting.
void PathFeeder::feed() {
  catch_up_trail();
  follow_operator();
  if (lead_.source.can_go_on(script_)) lead_.at_rest = queued_to_rest_ = false;
  if (lead_.plan_a_period(script_, 2 * controller_.queue_lead())) return;
  defer_hold_for_tap();
  park_in_hold();
  take_late_moves();
  if (!queue_needs_more()) return controller_.wait();
  const double began_s = controller_.latest().time_s;
  replace_queue(lead_, queued_end_);
  wait_after_planning(began_s);
}

bool PathFeeder::queue_needs_more() const {
  if (queued_to_rest_ || controller_.latest().starved) return false;
  return lead_.at_rest || refused_ ||
         queued_end_ - trail_.setpoint_count() <= controller_.queue_lead();
}

bool PathFeeder::arrived() const {
  const bool only_waits = lead_.source.held() || lead_.source.waits_for_room();
  const bool ends = (queued_to_rest_ && !only_waits) || controller_.latest().latch;
  return ends && controller_.settled();
}

bool PathFeeder::advance_trail() {
  return trail_.next(script_, [this](const MoveReport& report) {
    listener_.passed(report);
    on_passed_(report);
  }) != nullptr;
}

void PathFeeder::catch_up_trail() {
  const Index played = std::min(controller_.latest().setpoints_done - offset_, queued_end_);
  while (trail_.setpoint_count() < played && advance_trail()) lead_.periods.pop_front();
  trail_.release(script_);
}

void PathFeeder::wait_after_planning(double began_s) {
  controller_.wait();
  catch_up_trail();
  // The longest of late, since a change is planned much as a fallback is.
  planning_s_ = std::max(controller_.latest().time_s - began_s, planning_s_ / 2);
}

bool PathFeeder::replace_queue(const Lead& lead, Index agreed_end) {
  Replacement replacement{.first = trail_.setpoint_count() + offset_,
                          .agreed_end = agreed_end + offset_,
                          .ends_at_rest = true};
  std::deque<PlannedPeriod> stopping;
  if (!lead.at_rest) {
    replacement.fallback_from = lead.source.setpoint_count() + offset_;
    Lead fallback{lead.source};
    fallback.source.hold();
    fallback.plan_up_to(script_, controller_.queue_capacity() - std::ssize(lead.periods));
    replacement.ends_at_rest = fallback.at_rest;
    stopping = std::move(fallback.periods);
  }
  std::vector<LoopSetpoint> setpoints;
  setpoints.reserve(lead.periods.size() + stopping.size());
  for (const PlannedPeriod& period : lead.periods) setpoints.push_back(period.for_loop);
  for (const PlannedPeriod& period : stopping) setpoints.push_back(period.for_loop);

  const Index replaced = controller_.setpoints_sent() - replacement.first;
  if (!controller_.replace(replacement, setpoints)) return false;
  listener_.unsend(replaced);
  for (const PlannedPeriod& period : lead.periods) listener_.sent(period.planned);
  for (const PlannedPeriod& period : stopping) listener_.sent(period.planned);
  queued_end_ = lead.source.setpoint_count();
  queued_to_rest_ = lead.at_rest;
  refused_ = false;
  return true;
}

}  // namespace kerf

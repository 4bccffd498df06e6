#include "planner/proof/rehearsal.hpp"

#include <algorithm>
#include <cmath>

namespace kerf {
namespace {

/// A repair may slow all that the filters remember, and brake for that more gently than the axes
/// could. So the horizon is a few times the stopping time and the filters' memory.
Index horizon_periods_for(const PlanContext& context) {
  constexpr double memories = 2;
  constexpr double forgotten_share = 1e-4;
  constexpr Index spare_periods = 128;       // The way back to a checkpoint.
  constexpr Index longest_periods = 30'000;  // Bounds memory.
  const double memory_s = context.response.slowest_kernel().quantile_s(1 - forgotten_share) +
                          context.response.ringing_cycle_s;
  const Index periods =
      context.periods_in(horizon_stops * context.limits.stopping_s() + memories * memory_s);
  return std::min(periods + spare_periods, longest_periods);
}

/// Unequal axes, ringing and repairs can all make a stop take longer than the axes' limits would.
Index horizon_periods_at(const Interpolator& interpolator, const SpeedPlan& plan,
                         const PlanContext& context) {
  const Segment& segment = plan[interpolator.segment()];
  if (segment.is_stop()) return 0;
  const double stopping_periods =
      interpolator.speed_mm_s() * segment.stopping_s_per_mm_s() / context.period_s;
  return static_cast<Index>(std::min<double>(horizon_stops * stopping_periods, most_extra_periods));
}

/// A hold begins at a checkpoint, and a repair goes back to one. So checkpoints are close together,
/// but for a dry run on a rigid frame, which has no holds and few repairs.
Index checkpoint_periods_for(const PlanContext& context, bool may_skip) {
  constexpr Index dry_run_periods = 32, most_periods = 64;
  constexpr double hold_delay_s = 0.016;
  if (may_skip && !context.plans_for_ringing()) return dry_run_periods;
  return std::clamp<Index>(context.periods_in(hold_delay_s), 1, most_periods);
}

/// A breach is left to run for about the filters' memory, so that its repair knows the worst of it.
Index longest_breach_periods_for(const PlanContext& context) {
  constexpr double remembered_share = 0.95;
  constexpr Index spare_periods = 16;
  return context.periods_in(context.response.slowest_kernel().quantile_s(remembered_share)) +
         spare_periods;
}

}  // namespace

Rehearsal::Rehearsal(const PlanContext& context, const Position& start, bool may_skip)
    : context_(&context),
      may_skip_(may_skip),
      least_horizon_periods_(horizon_periods_for(context)),
      horizon_periods_(least_horizon_periods_),
      checkpoint_periods_(checkpoint_periods_for(context, may_skip)),
      longest_breach_periods_(longest_breach_periods_for(context)),
      predictor_(context, start),
      meters_(context.corners == CornerMode::off || context.plans_for_ringing()
                  ? 1
                  : 1 + context.model.extreme_count(),
              ErrorMeter(start, context.corners == CornerMode::off ? nullptr : &context)) {
  if (context.plans_for_ringing()) {
    const ToolResponse& response = context.response;
    const double leeway_s =
        std::sqrt(response.slowest_kernel().variance_s2()) + response.uncertainty_s;
    swing_meters_.assign(1 + context.model.extreme_count(),
                         SwingMeter(start, leeway_s / context.period_s));
  }
  plan_.append(stop_segment(start, 0, {StopKind::delay}, Limit::acceleration));
  plan_.look_ahead();
}

bool Rehearsal::run() {
  constexpr Index batch_periods = 128;
  bool fed = true;
  do {
    fed = true;
    while (fed && proven_end() - taken_end_ < batch_periods) {
      const bool due = checkpoints_.empty() ||
                       setpoints_.end() - checkpoints_.back().setpoint >= checkpoint_periods_;
      if (due && predictor_.interpolator().between_periods()) save_checkpoint();
      fed = (may_skip_ && skip_steady_periods()) || step();
    }
  } while (stop_short_of_trap());
  ready_end_ = proven_end();
  return fed;
}

/// A proof whose walker has fallen behind may yet fail, and its repair goes back to where it did.
/// And the periods that repairs add to a trouble must not use up the horizon. No breach follows a
/// hold that has come to rest, so there the horizon only keeps a checkpoint to resume from.
Index Rehearsal::proven_end() const {
  Index behind_periods = is_in_trouble() ? setpoints_.end() - trouble_.found_at : 0;
  for (const ErrorMeter& meter : meters_) {
    behind_periods = std::max(behind_periods, meter.walker_behind_periods());
  }
  const bool rests = holding_ && predictor_.rests_in_hold();
  return setpoints_.end() - (rests ? checkpoint_periods_ : horizon_periods_) -
         std::clamp<Index>(behind_periods, 0, most_extra_periods);
}

bool Rehearsal::is_in_trouble() const {
  constexpr double rounding_mm = 1e-6;
  const double margin_mm = predictor_.in_position() ? -rounding_mm : rounding_mm;
  return predictor_.progress_mm() <= trouble_.until_mm + margin_mm;
}

bool Rehearsal::step() {
  if (!rehearse_period()) return false;
  if (breach_.kind == Breach::Kind::none) return true;
  const Index latest = setpoints_.end() - 1;
  // At rest there may be no next period to show that the breach is over.
  const bool over = breach_.last_setpoint < latest || predictor_.in_position();
  if (over || latest - breach_.first_setpoint >= longest_breach_periods_) repair();
  return !trial_failed();
}

bool Rehearsal::rehearse_period() {
  if (!predictor_.advance(plan_, holding_)) return false;
  const MachineModel& model = predictor_.model();
  const double progress_mm = predictor_.progress_mm();
  const bool at_rest = predictor_.in_position();
  const Measurement predicted =
      meters_.front().measure(path_, model.tool().position, progress_mm, at_rest);
  record(1, predicted);
  watch_error(predicted);
  for (std::size_t extreme = 0; extreme + 1 < meters_.size(); ++extreme) {
    watch_error(
        meters_[extreme + 1].measure(path_, model.extreme_tool(extreme), progress_mm, at_rest));
  }
  if (!swing_meters_.empty()) watch_swing();
  if (const Overrun& overrun = predictor_.overrun()) {
    note_breach({.kind = overrun.kind, .axis = overrun.axis, .worst_load = overrun.load}, 0);
  }
  return true;
}

void Rehearsal::watch_error(const Measurement& measurement) {
  constexpr double unproven_load = 1.01;  // The proof does not say by how much it failed.
  if (context_->corners == CornerMode::off) return;
  const Reading& worst = measurement.worst;
  const double budget_mm = context_->budget_mm(worst.tolerance_mm);
  if (worst.error_mm <= budget_mm && measurement.proven) return;
  const double load = worst.error_mm > budget_mm ? worst.error_mm / budget_mm : unproven_load;
  note_breach(
      {.kind = Breach::Kind::tolerance, .tolerance_mm = worst.tolerance_mm, .worst_load = load},
      measurement.stuck_periods);
}

ToolBox Rehearsal::tool_box(std::size_t swing_meter, const ToolBox& swing) const {
  const MachineModel& model = predictor_.model();
  const Position motor = swing_meter == 0 ? model.motor() : model.extreme_motor(swing_meter - 1);
  return {motor + swing.center, swing.half_size};
}

void Rehearsal::watch_swing() {
  // The plan may end at a stop, so all the swinging that is still to come counts there.
  const FrameRange& frame = predictor_.model().frame();
  const ToolBox swing =
      predictor_.in_position() ? ToolBox{{}, frame.largest_amplitude()} : frame.box();
  Reading worst;
  for (std::size_t meter = 0; meter < swing_meters_.size(); ++meter) {
    worst.keep_worse(
        swing_meters_[meter].measure(path_, tool_box(meter, swing), predictor_.progress_mm()));
  }
  watch_error({.worst = worst});
  const double leash_mm = worst.error_mm + swing_meters_.front().walker_off_progress_mm();
  const bool is_calm = leash_mm <= budget_share::calm * context_->budget_mm(worst.tolerance_mm);
  calm_periods_ = is_calm ? calm_periods_ + 1 : 0;
}

// One kind is repaired at a time. If the other is still there, the next rehearsal finds it.
void Rehearsal::note_breach(const Breach& found, Index periods_ago) {
  const Index latest = setpoints_.end() - 1;
  setpoints_.edit(latest).overrun.keep_worse({found.kind, found.axis, found.worst_load});
  if (predictor_.progress_mm() <= excused_mm_) return;
  if (breach_.kind == Breach::Kind::none) {
    breach_ = found;
    breach_.first_setpoint = latest;
  }
  if (breach_.kind != found.kind) return;
  breach_.first_setpoint =
      std::min(breach_.first_setpoint, std::max(latest - periods_ago, setpoints_.first()));
  breach_.last_setpoint = latest;
  breach_.worst_load = std::max(breach_.worst_load, found.worst_load);
}

bool Rehearsal::skip_steady_periods() {
  if (!predictor_.may_be_steady() || breach_.kind != Breach::Kind::none || holding_) return false;
  // A jump may cross the chords of an arc, but no corner that was merged away.
  const Index chord = meters_.front().mark().place.chord;
  const bool on_line = path_.has(chord) && !path_[chord].on_arc;
  const Index periods = predictor_.steady_periods(on_line ? path_[chord].to_mm : unlimited);
  if (periods == 0) return false;
  const MachineModel& model = predictor_.model();
  if (!model.frame().rigid() && !swing_stays_in_budget()) return false;
  predictor_.skip(plan_, periods);
  for (std::size_t meter = 0; meter < swing_meters_.size(); ++meter) {
    swing_meters_[meter].jump(path_, tool_box(meter, model.frame().box()),
                              predictor_.progress_mm());
  }
  for (std::size_t meter = 0; meter < meters_.size(); ++meter) {
    meters_[meter].jump(path_, meter == 0 ? model.tool().position : model.extreme_tool(meter - 1),
                        predictor_.progress_mm());
  }
  calm_periods_ += periods;
  record(periods, {});
  return true;
}

/// Where the motors keep their acceleration the ringing only dies down, so it need only fit now.
bool Rehearsal::swing_stays_in_budget() {
  const ToolBox swing = predictor_.model().frame().steady_reach();
  for (std::size_t meter = 0; meter < swing_meters_.size(); ++meter) {
    const Reading reading = SwingMeter(swing_meters_[meter])
                                .measure(path_, tool_box(meter, swing), predictor_.progress_mm());
    if (reading.error_mm >
        (1 - budget_share::merged_lines) * context_->budget_mm(reading.tolerance_mm)) {
      return false;
    }
  }
  return true;
}

void Rehearsal::record(Index periods, const Measurement& measurement) {
  const Index open_chord = corners().end();
  RehearsedSetpoint& setpoint = setpoints_.append();
  predictor_.describe(setpoint, path_.has(open_chord) ? path_[open_chord].move : 0);
  setpoint.reading = measurement.setpoint;
  setpoint.corners_end = open_chord;
  setpoint.error_mm = measurement.worst.error_mm;
  setpoint.periods = periods;
  setpoint.overrun = {};
}

void Rehearsal::save_checkpoint() {
  Checkpoint& checkpoint = checkpoints_.append();
  checkpoint.setpoint = setpoints_.end();
  // A hold brakes gently by choice, and nothing follows it.
  checkpoint.horizon_periods =
      holding_ ? 0 : horizon_periods_at(predictor_.interpolator(), plan_, *context_);
  horizon_periods_ = std::max(horizon_periods_, checkpoint.horizon_periods);
  const bool is_calm = predictor_.in_position() ||
                       calm_periods_ > context_->periods_in(context_->response.ringing_cycle_s);
  checkpoint.stop = is_calm ? CleanStop::known : CleanStop::untried;
  if (checkpoint.state.use_count() != 1) checkpoint.state = std::make_shared<SavedState>();
  SavedState& saved = *checkpoint.state;
  saved.predictor = predictor_;
  saved.swing_meters = swing_meters_;
  saved.calm_periods = calm_periods_;
  saved.marks.resize(meters_.size());
  for (std::size_t meter = 0; meter < meters_.size(); ++meter) {
    saved.marks[meter] = meters_[meter].mark();
  }
}

void Rehearsal::restore(Index checkpoint) {
  const Index setpoint = checkpoints_[checkpoint].setpoint;
  const SavedState& saved = *checkpoints_[checkpoint].state;
  predictor_ = saved.predictor;
  swing_meters_ = saved.swing_meters;
  calm_periods_ = saved.calm_periods;
  predictor_.interpolator().replan(plan_);
  for (std::size_t meter = 0; meter < meters_.size(); ++meter) {
    meters_[meter].rewind(saved.marks[meter]);
  }
  setpoints_.discard_from(setpoint);
  ready_end_ = std::min(ready_end_, setpoint);
  checkpoints_.discard_from(checkpoint + 1);
  breach_ = {};
}

void Rehearsal::forget_taken() {
  while (!checkpoints_.empty() && checkpoints_.front().setpoint < taken_end_) {
    checkpoints_.forget_before(checkpoints_.first() + 1);
  }
  horizon_periods_ = least_horizon_periods_;
  for (Index index = checkpoints_.first(); index < checkpoints_.end(); ++index) {
    horizon_periods_ = std::max(horizon_periods_, checkpoints_[index].horizon_periods);
  }
  // A repair looks at the periods that the filters still remember.
  setpoints_.forget_before(taken_end_ - context_->response.memory_periods);
  // With no checkpoint left, nothing can go back before the present state.
  const SavedState* earliest = checkpoints_.empty() ? nullptr : checkpoints_.front().state.get();
  plan_.forget_before(
      (earliest != nullptr ? earliest->predictor : predictor_).interpolator().segment());
  Index needed_chord = corners().end();
  for (std::size_t meter = 0; meter < meters_.size(); ++meter) {
    const ErrorMeter::Mark& mark =
        earliest != nullptr ? earliest->marks[meter] : meters_[meter].mark();
    needed_chord = std::min(needed_chord, meters_[meter].forget_before(mark));
    // The ledger has yet to book the predicted tool's corners of the periods not taken.
    meters_[meter].forget_corners_before(meter == 0 ? taken_corners_end_ : mark.open_chord());
  }
  for (const SwingMeter& meter : earliest != nullptr ? earliest->swing_meters : swing_meters_) {
    needed_chord = std::min(needed_chord, meter.first_chord());
  }
  path_.forget_before(needed_chord);
}

bool Rehearsal::mark_present() {
  forget_taken();
  if (checkpoints_.empty() && predictor_.interpolator().between_periods()) save_checkpoint();
  return !checkpoints_.empty();
}

const Interpolator& Rehearsal::rewind_to_present() {
  restore(checkpoints_.first());
  attempts_ = {};
  trouble_ = {};
  excused_mm_ = creep_end_mm_ = -1;
  return predictor_.interpolator();
}

bool Rehearsal::resume_rehearsing() {
  if (!predictor_.interpolator().fits(plan_)) return false;
  predictor_.interpolator().replan(plan_);
  return true;
}

}  // namespace kerf

#include "planner/planner.hpp"

#include <algorithm>
#include <optional>

#include "planner/move_ledger.hpp"
#include "planner/path/path_shaper.hpp"
#include "planner/proof/rehearsal.hpp"
#include "planner/speed/speed_change.hpp"

namespace kerf {
namespace {

/// How soon a change of speed that has failed is tried again.
constexpr double retry_s = 0.008;

SpeedOverrides overrides_of(const OperatorControls& controls) {
  const double with_feed =
      controls.feed_override_slows_rapids ? std::min(controls.feed_override, 1.0) : 1;
  return {controls.feed_override, controls.rapid_override * with_feed};
}

}  // namespace

//   Move -> PathMoveMaker -> PathShaper -> SpeedPlan -> Rehearsal -> MoveLedger -> Setpoint
//                 '--------> ProgrammedPath ---------------^
class Planner::Pipeline {
 public:
  Pipeline(const Machine& machine, const PlannerOptions& options, const Position& start)
      : context_(std::make_shared<const PlanContext>(machine, options)),
        path_moves_(machine, options, start),
        shaper_(*context_),
        rehearsal_(*context_, path_moves_.end(), options.skip_steady_periods),
        ledger_(*context_),
        most_bytes_ahead_(options.most_bytes_ahead),
        most_bytes_queued_(options.most_bytes_queued) {}

  void add(const Move& move) {
    const PathMove& path_move = path_moves_.make(move);
    ledger_.add(move, path_move);
    flushed_ = false;
    if (path_move.length_mm > 0) {
      rehearsal_.path().add(path_move);
      shaper_.add(path_move);
    }
    if (move.needs_rest()) {
      add_stop(StopKind::settle, move.dwell_s, Limit::acceleration);
    } else if (move.is_motion() && move.path_mode == PathMode::exact_stop) {
      add_stop(StopKind::settle, 0, Limit::exact_stop);
    } else if (look_ahead_is_full()) {
      emptied_at_move_ = path_moves_.move_count();
      ledger_.note_full_look_ahead();
      add_stop(StopKind::settle, 0, Limit::acceleration);
      flushed_ = true;
    }
  }

  void flush() {
    add_stop(StopKind::finish, 0, Limit::acceleration);
    flushed_ = true;
  }

  const Setpoint* next() {
    if (wanted_ != planned_ && periods_to_retry_ <= 0 && rehearsal_.mark_present()) change_speed();
    if (!rehearsal_.has_ready() && !rehearse()) return nullptr;
    --periods_to_retry_;
    RehearsedSetpoint& setpoint = rehearsal_.take();
    ledger_.book(setpoint, rehearsal_.corners());
    held_ = setpoint.held;
    return &setpoint;
  }

  const MoveReport* next_report() { return ledger_.next_report(); }

  void steer(const OperatorControls& controls) {
    constexpr double least = OperatorControls::least_override;
    if (controls.holding != wanted_.holding) failed_rounds_ = 0;
    wanted_ = controls;
    wanted_.feed_override =
        std::clamp(controls.feed_override, least, OperatorControls::most_override);
    wanted_.rapid_override = std::clamp(controls.rapid_override, least, 1.0);
    periods_to_retry_ = 0;
  }
  [[nodiscard]] const OperatorControls& controls() const { return wanted_; }
  [[nodiscard]] bool held() const { return held_ && wanted_.holding && planned_.holding; }
  [[nodiscard]] bool stops_for_memory() const {
    return emptied_at_move_ == path_moves_.move_count();
  }

 private:
  void add_stop(StopKind kind, double wait_s, Limit reason) {
    path_moves_.come_to_rest();
    const Stop stop{kind, wait_s, path_moves_.move_count()};
    shaper_.add_stop(stop_segment(path_moves_.end(), path_moves_.progress_mm(), stop, reason));
  }

  /// A caller that adds moves and takes no periods would otherwise get a stop after every move.
  [[nodiscard]] bool look_ahead_is_full() {
    constexpr Index fewest_moves = 100;
    const Index ahead = ledger_.bytes() + rehearsal_.path().bytes() + rehearsal_.plan().bytes();
    return (ahead >= most_bytes_ahead_ || ledger_.queued_bytes() >= most_bytes_queued_) &&
           path_moves_.move_count() - emptied_at_move_ > fewest_moves;
  }

  /// Batches save time, but a few segments of merged lines can stand for a look-ahead full of
  /// moves.
  [[nodiscard]] Index smallest_batch() const {
    constexpr Index usual_segments = 32;
    constexpr Index many_moves = 2000;
    return ledger_.backlog() < many_moves ? usual_segments : 1;
  }

  /// Returns whether a period is ready.
  bool rehearse() {
    for (;;) {
      if (!starved_) {
        rehearsal_.forget_taken();
        starved_ = !rehearsal_.run();
        if (rehearsal_.trial_failed()) return false;
        if (rehearsal_.has_ready()) return true;
      }
      if (!shaper_.has_segment()) break;
      shaper_.take_segment(segment_);
      if (fallback_) fallback_->plan().append(segment_);
      rehearsal_.plan().append(segment_);
      if (rehearsal_.plan().look_ahead(smallest_batch())) starved_ = false;
    }
    if (flushed_) rehearsal_.release_all();
    if (flushed_ && !rehearsal_.has_ready()) rehearsal_.forget_taken();
    return rehearsal_.has_ready();
  }

  // A change is rehearsed like any plan. If it breaks a limit, a gentler one is tried; if all do,
  // the proven plan goes on and the change is tried again shortly. After half a second of that a
  // hold is made regardless, and whatever it breaks goes into the move's report.
  void change_speed() {
    // An override that cannot be made just now must not stand in the way of a hold.
    OperatorControls changed = begins_hold() ? planned_ : wanted_;
    changed.holding = wanted_.holding;
    const int profile_count = profiles_to_try();
    fallback_ = rehearsal_;
    for (int number = 0; number < profile_count; ++number) {
      if (try_change(changed, braking_profile(number, context_->braking_unit_s()))) {
        planned_ = changed;
        break;
      }
      fallback_->plan().look_ahead(smallest_batch());
      rehearsal_ = *fallback_;
    }
    fallback_.reset();
    failed_rounds_ = planned_ == changed ? 0 : failed_rounds_ + 1;
    starved_ = false;
    periods_to_retry_ = context_->periods_in(retry_s);
  }

  [[nodiscard]] bool begins_hold() const { return wanted_.holding && !planned_.holding; }

  /// A quick stop a moment later beats a gentle one now, so gentler ones are let in by and by.
  [[nodiscard]] int profiles_to_try() const {
    constexpr int hasty_rounds = 12;
    constexpr int rounds_per_halving = 8;
    if (failed_rounds_ < hasty_rounds) return hasty_start_count;
    if (begins_hold() && rehearsal_.can_stop_at_present()) return braking_profile_count;
    const int efforts = 1 + (failed_rounds_ - hasty_rounds) / rounds_per_halving;
    return std::min(efforts * braking_start_count, braking_profile_count);
  }

  bool try_change(const OperatorControls& changed, const BrakingProfile& profile) {
    const Interpolator& present = rehearsal_.rewind_to_present();
    SpeedPlan& plan = rehearsal_.plan();
    if (planned_.holding && !changed.holding) plan_resume(plan, present, profile);
    if (overrides_of(changed) != overrides_of(planned_)) {
      plan_override(plan, present, overrides_of(changed), profile);
    }
    if (begins_hold()) plan_hold(plan, present, profile);
    rehearsal_.set_holding(changed.holding);
    if (!rehearsal_.resume_rehearsing()) return false;
    starved_ = false;
    if (begins_hold() && failed_rounds_ * retry_s >= longest_hold_delay_s) return true;
    // The machine is waiting, and another way is likelier to work than a long run of repairs.
    constexpr int first_attempts = 3;
    rehearsal_.begin_trial(first_attempts + failed_rounds_);
    rehearse();
    return rehearsal_.end_trial();
  }

  std::shared_ptr<const PlanContext> context_;  ///< The parts point to it, in a copy too.
  PathMoveMaker path_moves_;
  PathShaper shaper_;
  Segment segment_;
  Rehearsal rehearsal_;
  std::optional<Rehearsal> fallback_;  ///< The proven plan, while a change to it is on trial.
  MoveLedger ledger_;
  Index most_bytes_ahead_;
  Index most_bytes_queued_;
  Index emptied_at_move_ = -1;  ///< The count of moves when the look-ahead was last full.
  bool starved_ = true;         ///< The rehearsal waits for segments to be decided.
  bool flushed_ = false;

  OperatorControls wanted_;
  OperatorControls planned_;
  Index periods_to_retry_ = 0;
  int failed_rounds_ = 0;
  bool held_ = false;
};

Planner::Planner(const Machine& machine, const PlannerOptions& options, const Position& start)
    : pipeline_(std::make_unique<Pipeline>(machine, options, start)) {}
Planner::Planner(const Planner& other) : pipeline_(std::make_unique<Pipeline>(*other.pipeline_)) {}
Planner& Planner::operator=(const Planner& other) {
  if (this != &other) *this = Planner(other);
  return *this;
}
Planner::~Planner() = default;
Planner::Planner(Planner&&) noexcept = default;
Planner& Planner::operator=(Planner&&) noexcept = default;

void Planner::add(const Move& move) { pipeline_->add(move); }
void Planner::flush() { pipeline_->flush(); }
const Setpoint* Planner::next() { return pipeline_->next(); }
const MoveReport* Planner::next_report() { return pipeline_->next_report(); }
void Planner::steer(const OperatorControls& controls) { pipeline_->steer(controls); }
const OperatorControls& Planner::controls() const { return pipeline_->controls(); }
bool Planner::held() const { return pipeline_->held(); }
bool Planner::stops_for_memory() const { return pipeline_->stops_for_memory(); }

}  // namespace kerf

#include "planner/move_ledger.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kerf {

void MoveLedger::add(const Move& move, const PathMove& path_move) {
  const Index bytes_before = moves_.bytes();
  const bool is_dense =
      moves_.packs();  // Otherwise a run's queue packs them far tighter than this.
  moves_.append(move);
  if (is_dense) intake_.add(periods_, moves_.bytes() - bytes_before);
  Entry& entry = entries_.append();
  entry = {.line = move.line,
           .to_mm = path_move.from_mm + path_move.length_mm,
           .ideal_time_s = move.dwell_s,
           .feed_units_per_mm = path_move.feed_units_per_mm,
           .tolerance_mm = path_move.tolerance_mm,
           .needs_rest = move.needs_rest()};
  if (path_move.length_mm == 0) return;
  entry.per_ideal_mm_s = 1 / path_move.feed_mm_s;
  if (move.kind == MoveKind::rapid) {
    entry.per_ideal_mm_s =
        peak(scaled(path_move.end - path_move.start, context_->limits.per_velocity)) /
        path_move.length_mm;
  }
  entry.ideal_time_s = path_move.length_mm * entry.per_ideal_mm_s;
}

MoveLedger::Account& MoveLedger::account_of(Index move) {
  while (accounts_.end() <= move) accounts_.append() = {};
  return accounts_.edit(move);
}

void MoveLedger::book(RehearsedSetpoint& setpoint, const SharedWindow<Reading>& corners) {
  const double time_s = static_cast<double>(setpoint.periods) * context_->period_s;
  const double speed_mm_s = (setpoint.progress_mm - progress_mm_) / time_s;
  progress_mm_ = setpoint.progress_mm;
  if (!setpoint.after_arrival) periods_ += setpoint.periods;
  book_lost_time(setpoint, time_s);

  book_error(setpoint.reading);
  if (setpoint.overrun && done_end_ < entries_.end()) {
    account_of(done_end_).overrun.keep_worse(setpoint.overrun);
  }
  for (; corners_end_ < setpoint.corners_end; ++corners_end_) book_error(corners[corners_end_]);
  for (; done_end_ < setpoint.moves_done; ++done_end_) close(done_end_, speed_mm_s);

  const bool dwelling = booked_s_ > (static_cast<double>(periods_) - 0.5) * context_->period_s &&
                        setpoint.in_position;
  if (dwelling || done_end_ == entries_.end()) {
    setpoint.line = done_line_;
  } else {
    setpoint.line = entries_[done_end_].line;
    Account& current = account_of(done_end_);
    if (!setpoint.in_position) current.fastest_mm_s = std::max(current.fastest_mm_s, speed_mm_s);
  }
}

void MoveLedger::book_error(const Reading& reading) {
  if (reading.move < done_end_ || reading.move >= entries_.end()) return;
  double& error_mm = account_of(reading.move).error_mm;
  error_mm = std::max(error_mm, reading.error_mm);
}

void MoveLedger::book_lost_time(const RehearsedSetpoint& setpoint, double time_s) {
  interpolated_ = std::max(interpolated_, done_end_);
  if (interpolated_ == entries_.end()) return;
  const Index began_on = interpolated_;
  follow_interpolator(setpoint);
  lose_time(interpolated_, setpoint, time_s);
  // A delay belongs to the move before it, which is behind if the delay ended within this period.
  if (setpoint.delayed_s == 0) return;
  account_of(setpoint.speed_mm_s > 0 ? began_on : interpolated_).delay_s += setpoint.delayed_s;
}

/// A move that the interpolator passes whole within the period loses time at that period's speed.
void MoveLedger::follow_interpolator(const RehearsedSetpoint& setpoint) {
  constexpr double rounding_mm = 1e-9;
  const Index began_on = interpolated_;
  for (; interpolated_ + 1 < entries_.end(); ++interpolated_) {
    const Entry& entry = entries_[interpolated_];
    if (entry.to_mm >= setpoint.interpolated.progress_mm - rounding_mm) return;
    const double speed_share = setpoint.speed_mm_s * entry.per_ideal_mm_s;
    if (interpolated_ > began_on && speed_share > 0) {
      lose_time(interpolated_, setpoint, entry.ideal_time_s / speed_share);
    }
  }
}

void MoveLedger::lose_time(Index move, const RehearsedSetpoint& setpoint, double within_s) {
  account_of(move).lost_s[static_cast<std::size_t>(setpoint.limit)] +=
      static_cast<float>(within_s * (1 - setpoint.speed_mm_s * entries_[move].per_ideal_mm_s));
}

void MoveLedger::close(Index move, double speed_mm_s) {
  const Entry& entry = entries_[move];
  const double now_s = static_cast<double>(periods_) * context_->period_s;
  const double beyond_mm = progress_mm_ - entry.to_mm;
  const double ago_s = beyond_mm > 0 && speed_mm_s > 0 ? beyond_mm / speed_mm_s : 0;
  double end_s = std::max(now_s - ago_s, booked_s_);
  if (entry.needs_rest) {
    end_s += static_cast<double>(context_->periods_in(entry.ideal_time_s)) * context_->period_s;
  }
  Account& account = account_of(move);
  account.time_s = end_s - std::exchange(booked_s_, end_s);
  if (account.fastest_mm_s == 0)
    account.fastest_mm_s = speed_mm_s;  // It fell between two setpoints.
  done_line_ = entry.line;
}

const MoveReport* MoveLedger::next_report() {
  const Index move = entries_.first();
  if (move == done_end_) return nullptr;
  write_report(move);
  moves_.forget_before(move + 1);
  entries_.forget_before(move + 1);
  accounts_.forget_before(move + 1);
  return &report_;
}

void MoveLedger::write_report(Index move) {
  const Entry& entry = entries_[move];
  const Account& account = accounts_[move];
  moves_.unpack(move, report_.move);
  report_.time_s = account.time_s;
  report_.ideal_time_s = entry.ideal_time_s;
  report_.delay_s = account.delay_s;
  report_.error_mm = account.error_mm;
  report_.tolerance_mm = entry.tolerance_mm;
  report_.fills_look_ahead = entry.fills_look_ahead;
  report_.overrun = account.overrun;
  if (entry.per_ideal_mm_s > 0) {
    report_.feed_reached_per_min = 60 * account.fastest_mm_s * entry.feed_units_per_mm;
    report_.limited_by = cause_of_loss(account);
    report_.protected_by_plan = was_protected(account);
  } else {
    report_.feed_reached_per_min = 0;
    report_.limited_by = report_.move.is_motion() ? Limit::feed : Limit::none;
    report_.protected_by_plan = false;
  }
}

Limit MoveLedger::cause_of_loss(const Account& account) const {
  constexpr double noticeable_share = 0.01;
  if (report_.time_s > (1 + noticeable_share) * report_.ideal_time_s) {
    const auto* worst = std::max_element(account.lost_s.begin(), account.lost_s.end());
    if (*worst > 0) return static_cast<Limit>(worst - account.lost_s.begin());
  }
  return report_.move.kind == MoveKind::rapid ? Limit::velocity : Limit::feed;
}

bool MoveLedger::was_protected(const Account& account) const {
  constexpr double trifle_s = 0.0002;
  constexpr double trifle_share = 0.05;  // Of a move that is too short to lose `trifle_s`.
  // An error near the budget shows a blend that was narrowed, even if at no cost in time.
  constexpr double near_share = 0.9;
  const double least_s = std::min(trifle_s, trifle_share * report_.ideal_time_s);
  const auto lost_to = [&](Limit limit) {
    return account.lost_s[static_cast<std::size_t>(limit)] > least_s;
  };
  return lost_to(Limit::corner) || lost_to(Limit::curvature) || lost_to(Limit::lag) ||
         account.delay_s > 0 ||
         account.error_mm > near_share * context_->budget_mm(report_.tolerance_mm);
}

}  // namespace kerf

// Books each period's time and error to the move that it belongs to.
//
// A move's time and error go by where the tool is. Why it lost time goes by where the interpolator
// is, which is ahead by the filters' delay.
#pragma once

#include <array>

#include "planner/context/plan_context.hpp"
#include "planner/packed_moves.hpp"
#include "planner/path/path_move.hpp"
#include "planner/proof/rehearsed_setpoint.hpp"
#include "planner/recent_intake.hpp"
#include "planner/shared_window.hpp"

namespace kerf {

class MoveLedger {
 public:
  explicit MoveLedger(const PlanContext& context) : context_(&context), intake_(context.period_s) {}

  void add(const Move& move, const PathMove& path_move);
  /// Of the latest move.
  void note_full_look_ahead() {
    entries_.edit(entries_.end() - 1).fills_look_ahead = true;
    intake_.clear();
  }
  /// Books the next period, and fills in its line.
  void book(RehearsedSetpoint& setpoint, const SharedWindow<Reading>& corners);
  const MoveReport* next_report();

  /// How many moves have been added and not reported yet.
  [[nodiscard]] Index backlog() const { return entries_.size(); }
  /// What those take up, once each has its account.
  [[nodiscard]] Index bytes() const {
    return moves_.bytes() + entries_.bytes() + backlog() * Index{sizeof(Account)};
  }
  /// What a run's queue holds of the moves since the look-ahead was last full.
  [[nodiscard]] Index queued_bytes() const { return intake_.bytes(); }

 private:
  /// What is known of a move beforehand.
  struct Entry {
    std::int64_t line = 0;
    double to_mm = 0;           ///< The progress at its end.
    double per_ideal_mm_s = 0;  ///< One over the speed of its ideal time; 0 if it has no length.
    double ideal_time_s = 0;
    double feed_units_per_mm = 0;
    double tolerance_mm = 0;
    bool needs_rest = false;
    bool fills_look_ahead = false;
  };

  /// What has been booked to a move. Most of the look-ahead has no account yet.
  struct Account {
    double time_s = 0;
    double delay_s = 0;
    double error_mm = 0;
    double fastest_mm_s = 0;
    Overrun overrun;
    std::array<float, static_cast<std::size_t>(Limit::hold) + 1> lost_s{};  ///< By cause.
  };

  Account& account_of(Index move);
  void book_error(const Reading& reading);
  void book_lost_time(const RehearsedSetpoint& setpoint, double time_s);
  void follow_interpolator(const RehearsedSetpoint& setpoint);
  /// Books what `within_s` at the setpoint's speed loses against the ideal speed.
  void lose_time(Index move, const RehearsedSetpoint& setpoint, double within_s);
  void close(Index move, double speed_mm_s);
  void write_report(Index move);
  [[nodiscard]] Limit cause_of_loss(const Account& account) const;
  [[nodiscard]] bool was_protected(const Account& account) const;

  const PlanContext* context_;
  PackedMoves moves_;
  RecentIntake intake_;
  SharedWindow<Entry> entries_;
  SharedWindow<Account> accounts_;
  MoveReport report_;  ///< The latest.
  Index done_end_ = 0;
  Index interpolated_ = 0;  ///< The move that the interpolator is on.
  Index corners_end_ = 0;
  Index periods_ = 0;
  double booked_s_ = 0;
  double progress_mm_ = 0;
  std::int64_t done_line_ = 0;
};

}  // namespace kerf

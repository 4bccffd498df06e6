// `run --format csv`: a row for each move, with the error that was measured on it.
#pragma once

#include <optional>

#include "cli/job/job.hpp"
#include "cli/output/output.hpp"
#include "planner/error_gauge.hpp"
#include "planner/packed_moves.hpp"
#include "planner/planner.hpp"
#include "planner/shared_window.hpp"

namespace kerf {

/// The parts of a row come at different times, and it is written once it has them all.
class MeasuredRows {
 public:
  /// Writes the header. Both arguments must outlive this.
  MeasuredRows(const Job& job, Output& output);

  /// Each time that planning starts afresh. Every move so far must have been passed.
  void start_plan(const Position& start);
  void planned(const Move& move);
  void passed(const MoveReport& report);
  void measured(const GaugeReading& reading);
  /// Writes the rest.
  void finish();

 private:
  void plan_unprotected_a_little();
  bool plan_unprotected_period();
  void write_rows_before(Index end);

  const Job& job_;
  Output& output_;
  // The parts, by row. The first row that has not been written is the first of `reports_`.
  SharedWindow<MoveReport> reports_;
  SharedWindow<double> errors_mm_;
  SharedWindow<double> unprotected_mm_;
  Index plan_start_ = 0;  ///< The row of the move that the gauge counts as 0.

  std::optional<Planner> unprotected_;
  PackedMoves planned_;  ///< Those that the unprotected plan has yet to take.
};

}  // namespace kerf

#include "cli/live/measured_rows.hpp"

#include <algorithm>

#include "cli/output/move_csv.hpp"

namespace kerf {

MeasuredRows::MeasuredRows(const Job& job, Output& output) : job_(job), output_(output) {
  write_move_csv_header(output);
}

void MeasuredRows::start_plan(const Position& start) {
  finish();
  plan_start_ = planned_.end();
  unprotected_.emplace(job_.machine(), job_.settings.planner.unprotected(), start);
}

void MeasuredRows::planned(const Move& move) {
  planned_.append(move);
  errors_mm_.append() = 0;
  plan_unprotected_a_little();
}

void MeasuredRows::passed(const MoveReport& report) {
  reports_.append() = report;
  // Events take no time, so any number of them may pass without a measurement.
  constexpr Index most_waiting_rows = 2048;
  const Index overdue_end = reports_.end() - most_waiting_rows;
  while (unprotected_mm_.end() < overdue_end && plan_unprotected_period()) {
  }
  write_rows_before(overdue_end);
}

void MeasuredRows::measured(const GaugeReading& reading) {
  plan_unprotected_a_little();
  const Index row = plan_start_ + reading.move_index;
  if (row < errors_mm_.first() || row >= errors_mm_.end()) return;
  errors_mm_.edit(row) = std::max(errors_mm_[row], reading.error_mm);
  // The error at a corner is known only once the tool is some moves past it.
  constexpr Index open_rows = 256;
  write_rows_before(row - open_rows);
}

void MeasuredRows::finish() {
  if (!unprotected_) return;
  while (plan_unprotected_period()) {
  }
  unprotected_->flush();
  while (plan_unprotected_period()) {
  }
  write_rows_before(reports_.end());
}

/// The machine is waiting for this thread. Once a period, this is still faster than any override.
void MeasuredRows::plan_unprotected_a_little() {
  constexpr int most_periods = 4;
  for (int period = 0; period < most_periods && plan_unprotected_period(); ++period) {
  }
}

/// Returns false if that takes more moves than have been planned.
bool MeasuredRows::plan_unprotected_period() {
  for (;;) {
    const bool has_period = unprotected_->next() != nullptr;
    while (const MoveReport* report = unprotected_->next_report()) {
      unprotected_mm_.append() = report->error_mm;
    }
    if (has_period || planned_.empty()) return has_period;
    unprotected_->add(planned_[planned_.first()]);
    planned_.forget_before(planned_.first() + 1);
  }
}

void MeasuredRows::write_rows_before(Index end) {
  end = std::min({end, reports_.end(), unprotected_mm_.end()});
  for (Index row = reports_.first(); row < end; ++row) {
    reports_.edit(row).error_mm = errors_mm_[row];
    write_move_csv(output_, reports_[row], unprotected_mm_[row]);
  }
  reports_.forget_before(end);
  errors_mm_.forget_before(end);
  unprotected_mm_.forget_before(end);
}

}  // namespace kerf

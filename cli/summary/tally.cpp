#include "cli/summary/tally.hpp"

#include <algorithm>
#include <functional>

#include "cli/output/trace_writer.hpp"
#include "machine/model/arc_shape.hpp"

namespace kerf {
namespace {

constexpr std::size_t costly_lines_kept = 10;
constexpr std::size_t most_tools = 1000;
constexpr double least_loss_s = 0.0005;  // Less would print as zero.

void merge(CostlyLine& total, const CostlyLine& part) {
  const double lost_s = total.lost_s + part.lost_s;
  if (part.move_lost_s > total.move_lost_s) total = part;
  total.lost_s = lost_s;
}

/// A line that a loop comes back to adds up for as long as it stays in the ranking.
void rank(const CostlyLine& line, std::vector<CostlyLine>& ranking) {
  if (line.lost_s < least_loss_s) return;
  if (const auto same = std::ranges::find(ranking, line.line, &CostlyLine::line);
      same != ranking.end()) {
    merge(*same, line);
  } else if (ranking.size() < costly_lines_kept) {
    ranking.push_back(line);
  } else if (line.lost_s > ranking.back().lost_s) {
    ranking.back() = line;
  } else {
    return;
  }
  std::ranges::stable_sort(ranking, std::greater(), &CostlyLine::lost_s);
}

}  // namespace

Tally::Tally(const Job& job)
    : job_(job),
      summary_{.program = job.program.name(),
               .machine = job.machine().name,
               .axes = shown_axes(job.machine()),
               .corners = job.settings.planner.corners,
               .end = job.start(),
               .lowest = job.start(),
               .highest = job.start()} {
  summary_.errors.largest.tolerance_mm = job.tolerance_mm();
}

void Tally::add(const MoveReport& report) {
  summary_.cycle_time_s += report.time_s;
  summary_.ideal_time_s += report.ideal_time_s;
  if (report.overrun) add_overrun({report.move.line, report.overrun});
  if (report.fills_look_ahead && summary_.look_ahead_stops++ == 0) {
    summary_.first_look_ahead_stop_line = report.move.line;
  }
  if (!report.move.is_motion() && report.time_s == 0) return;
  const int number = report.move.outputs.tool;
  const bool has_row = summary_.tools.size() < most_tools || summary_.tools.contains(number);
  ToolUse& tool = summary_.tools[has_row ? number : other_tools];
  tool.time_s += report.time_s;
  if (report.move.is_motion()) add_motion(report, tool);
}

void Tally::add_motion(const MoveReport& report, ToolUse& tool) {
  const Move& move = report.move;
  const double move_length_mm = length_mm(move);
  ++summary_.moves;
  if (move.kind == MoveKind::rapid) {
    summary_.rapid_length_mm += move_length_mm;
  } else {
    summary_.cut_length_mm += move_length_mm;
    tool.cut_length_mm += move_length_mm;
    tool.cut_time_s += report.time_s;
  }
  tool.max_error_mm = std::max(tool.max_error_mm, report.error_mm);
  summary_.errors.add({report.error_mm, report.tolerance_mm, move.line});
  summary_.end = move.end;
  widen_bounds(move);
  add_lost_time(report);
}

void Tally::add_overrun(const LineOverrun& over) {
  constexpr std::size_t most_kept = 100;
  std::vector<LineOverrun>& kept = summary_.overruns;
  ++summary_.overrun_moves;
  if (!kept.empty() && kept.back().line == over.line) {
    kept.back().overrun.keep_worse(over.overrun);
  } else if (kept.size() < most_kept) {
    kept.push_back(over);
  }
}

void Tally::add_lost_time(const MoveReport& report) {
  const Move& move = report.move;
  const double lost_s = report.time_s - report.ideal_time_s;
  if (lost_s <= 0 || report.limited_by == Limit::feed) return;
  summary_.lost_s[report.limited_by] += lost_s;
  if (move.line != current_line_.line) {
    rank(current_line_, summary_.costly_lines);
    current_line_ = {};
  }
  merge(current_line_,
        {move.line, lost_s, lost_s, report.limited_by,
         move.kind == MoveKind::rapid ? 0 : move.feed_per_min, report.feed_reached_per_min});
}

void Tally::widen_bounds(const Move& move) {
  const auto widen = [this](Axis axis, double position) {
    summary_.lowest[axis] = std::min(summary_.lowest[axis], position);
    summary_.highest[axis] = std::max(summary_.highest[axis], position);
  };
  for (const Axis axis : all_axes) widen(axis, move.end[axis]);
  if (move.kind == MoveKind::arc) ArcShape(move).visit_bulges(widen);
}

Summary Tally::summary(const MoveReader& reader, const DiagnosticLog& log) const {
  Summary summary = summary_;
  rank(current_line_, summary.costly_lines);
  std::set<std::int64_t> lines;
  for (const CostlyLine& costly : summary.costly_lines) lines.insert(costly.line);
  const auto texts = job_.program.line_texts(lines);
  for (CostlyLine& costly : summary.costly_lines) costly.source = texts.at(costly.line);
  summary.dialect = reader.dialect();
  summary.dialect_detected = reader.dialect_detected();
  summary.warning_count = log.warning_count();
  summary.warnings = log.warnings();
  return summary;
}

}  // namespace kerf

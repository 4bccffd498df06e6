#include "cli/summary/overruns.hpp"

#include <fmt/format.h>

#include <set>

#include "cli/output/safe_text.hpp"
#include "cli/terminal/diagnostics.hpp"

namespace kerf {

std::string overrun_text(const Overrun& overrun) {
  const char letter = axis_letter(overrun.axis);
  switch (overrun.kind) {
    case Overrun::Kind::tolerance:
      return "the tool may leave the tolerance";
    case Overrun::Kind::travel:
      return fmt::format("{} passes the end of its travel", letter);
    case Overrun::Kind::step_rate:
      return fmt::format("{} reaches {:.3f} times the highest step rate", letter, overrun.load);
    default:
      return fmt::format("{} reaches {:.3f} times its max_{}", letter, overrun.load,
                         name_of(overrun.kind));
  }
}

void print_overruns(const Job& job, const Summary& summary, Severity severity) {
  if (summary.overruns.empty()) return;
  std::set<std::int64_t> lines;
  for (const LineOverrun& over : summary.overruns) lines.insert(over.line);
  const auto texts = job.program.line_texts(lines);
  for (const auto& [line, overrun] : summary.overruns) {
    print_diagnostic({.severity = severity,
                      .file = job.program.name(),
                      .line = line,
                      .message = overrun_text(overrun) + ", and kerf found no way to prevent it",
                      .source_line = texts.at(line),
                      .hint = "lower the feed here, or widen the tolerance"});
  }
}

void print_look_ahead_stops(const Job& job, const Summary& summary) {
  const std::int64_t stops = summary.look_ahead_stops;
  if (stops == 0) return;
  print_message(fmt::format(
      "{}:{}: note: the tool stops for a moment here{}, because the look-ahead is full; longer "
      "moves or a lower feed avoid that\n",
      printable(job.program.name()), summary.first_look_ahead_stop_line,
      stops > 1 ? fmt::format(" ({} such stops in all)", stops) : ""));
}

}  // namespace kerf

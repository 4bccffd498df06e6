#include "cli/live/run_status.hpp"

#include <fmt/format.h>

#include <cmath>

#include "cli/motion/stored_state.hpp"
#include "cli/output/safe_text.hpp"
#include "cli/output/trace_writer.hpp"

namespace kerf {

std::string status_line(const RunStatus& status, const Machine& machine) {
  const std::int64_t left_s = std::llround(std::ceil(status.time_left_s));
  return fmt::format("{}line {}  {}:{:02} left  F{:.0f} {}%  error {:.3f}  {}",
                     status.state == "held" ? "HELD  " : "", status.line, left_s / 60, left_s % 60,
                     status.feed_mm_min, status.override_percent, status.error_mm,
                     position_text(status.position, machine));
}

std::string status_event(const RunStatus& status, const Machine& machine) {
  std::string position;
  for (const Axis axis : shown_axes(machine)) {
    position += fmt::format(R"({}"{}":{:.6f})", position.empty() ? "" : ",", axis_name(axis),
                            status.position[axis]);
  }
  return fmt::format(
      R"({{"event":"status","state":"{}","t":{:.3f},"line":{},"position":{{{}}},)"
      R"("feed":{:.0f},"error_mm":{:.6f},"time_left_s":{:.3f},"override":{}{}}})"
      "\n",
      status.state, status.time_s, status.line, position, status.feed_mm_min, status.error_mm,
      status.time_left_s, status.override_percent / 100.0,
      status.waiting_for.empty() ? "" : R"(,"waiting_for":)" + json_text(status.waiting_for));
}

}  // namespace kerf

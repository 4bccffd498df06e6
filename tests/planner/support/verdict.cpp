#include "planner/support/verdict.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "planner/support/frechet.hpp"
#include "planner/support/real_axes.hpp"

namespace kerf::test {
namespace {

class Judge {
 public:
  Judge(const Scenario& scenario, const Recording& recording)
      : scenario_(scenario), machine_(scenario.machine), recording_(recording) {}

  std::string verdict() {
    check_limits("command", recording_.command());
    check_limits("tool", recording_.tool());
    check_end();
    check_reports();
    check_prediction();
    if (scenario_.options.corners != CornerMode::off) check_tolerance();
    return faults_;
  }

 private:
  void expect(bool holds, const std::string& fault) {
    if (!holds) faults_ += fault + "\n";
  }

  void check_limits(const char* what, const std::vector<Position>& positions) {
    constexpr double slack = 1.005;
    constexpr std::array names{"velocity", "acceleration", "jerk"};
    for (int order = 1; order <= 3; ++order) {
      const Position peaks = peak_rates(positions, order, machine_.period_s);
      for (const Axis axis : all_axes) {
        const AxisSettings& settings = machine_.axes[axis];
        const std::array limits{settings.max_velocity, settings.max_acceleration,
                                settings.max_jerk};
        expect(peaks[axis] <= slack * limits.at(order - 1),
               fmt::format("{} {} of the {} reaches {}", axis_letter(axis), names.at(order - 1),
                           what, peaks[axis]));
      }
    }
  }

  void check_end() {
    for (const Axis axis : all_axes) {
      const auto miss_mm = [&](const std::vector<Position>& positions) {
        return std::abs(positions.back()[axis] - scenario_.end()[axis]) *
               machine_.mm_per_unit(axis);
      };
      expect(miss_mm(recording_.command()) < 1e-6, "the command ends elsewhere");
      expect(miss_mm(recording_.tool()) <= 0.001, "the tool ends elsewhere");
    }
  }

  void check_reports() {
    expect(recording_.reports.size() == scenario_.moves.size(), "a move has no report");
    double time_s = 0;
    for (const MoveReport& report : recording_.reports) {
      time_s += report.time_s;
      expect(scenario_.options.corners == CornerMode::off || report.error_mm <= report.tolerance_mm,
             fmt::format("line {} is reported {} mm off", report.move.line, report.error_mm));
    }
    // A hold can outlast the last move.
    expect(!scenario_.actions.empty() || std::abs(time_s - recording_.cycle_time_s) < 1e-6,
           fmt::format("the moves take {} s of {} s", time_s, recording_.cycle_time_s));
  }

  void check_prediction() {
    const std::vector<Position> predicted = recording_.tool();
    const std::vector<Position> simulated =
        drive_real_axes(machine_, recording_.command(), all(1), false);
    for (std::size_t period = 0; period < predicted.size(); ++period) {
      if (norm(predicted[period] - simulated[period]) > 1e-6) {
        return expect(false, fmt::format("the simulated tool is elsewhere in period {}", period));
      }
    }
    if (scenario_.options.corners == CornerMode::off) return;
    const Frechet frechet(scenario_, simulated);
    // The tool is taken to have arrived 0.001 mm short of the end.
    if (!frechet.within(std::max(1.05 * recording_.error_mm + 0.0002, 0.0011))) {
      expect(false, fmt::format("the error is {} mm, not {} mm", frechet.distance_mm(),
                                recording_.error_mm));
    }
  }

  void check_tolerance() {
    // The planner measures arcs as chords.
    const double slack_mm = Frechet::sagitta_mm;
    const auto check = [&](const char* what, const PerAxis<double>& lag_scale, bool whole_steps) {
      std::vector<Position> command = recording_.command();
      command.resize(command.size() + 2000, command.back());
      const Frechet frechet(scenario_, drive_real_axes(machine_, command, lag_scale, whole_steps));
      if (const auto period = frechet.first_breach(slack_mm)) {
        expect(false, fmt::format("{} is {} mm off, from period {}", what, frechet.distance_mm(),
                                  *period));
      }
    };
    check("the stepped tool", all(1), true);
    const double doubt = machine_.lag_uncertainty;
    if (doubt == 0) return;
    check("a slow tool", all(1 + doubt), false);
    check("a quick tool", all(1 - doubt), false);
    check("an uneven tool", {1 - doubt, 1 + doubt, 1 - doubt, 1 + doubt, 1, 1}, false);
    check("a tool in between", {1 + doubt / 2, 1 - doubt, 1 + doubt / 3, 1 - doubt / 2, 1, 1},
          false);
  }

  static PerAxis<double> all(double value) { return {value, value, value, value, value, value}; }

  const Scenario& scenario_;
  const Machine& machine_;
  const Recording& recording_;
  std::string faults_;
};

}  // namespace

std::string broken_promises(const Scenario& scenario, const Recording& recording) {
  return Judge(scenario, recording).verdict();
}

Position peak_rates(const std::vector<Position>& positions, int order, double period_s) {
  std::array<Position, 3> previous{positions.front()};
  Position peaks;
  for (Position value : positions) {
    for (int level = 0; level < order; ++level) {
      const Position before = std::exchange(previous.at(level), value);
      value = (value - before) * (1 / period_s);
    }
    for (const Axis axis : all_axes) peaks[axis] = std::max(peaks[axis], std::abs(value[axis]));
  }
  return peaks;
}

}  // namespace kerf::test

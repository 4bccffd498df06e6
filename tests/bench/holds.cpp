// How soon a hold has the command at rest, and what it costs to plan, wherever it comes.
#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <vector>

#include "planner/planner.hpp"
#include "programs.hpp"

namespace kerf::test {
namespace {

/// A planner and its place in a program. A copy goes on from the same place.
struct Performance {
  const Scenario* scenario;
  Planner planner{scenario->machine, {}, {}};
  std::size_t moves_added = 0;

  const Setpoint* next() {
    for (;; ++moves_added) {
      const Setpoint* setpoint = planner.next();
      while (planner.next_report() != nullptr) {
      }
      if (setpoint != nullptr || moves_added > scenario->moves.size()) return setpoint;
      moves_added < scenario->moves.size() ? planner.add(scenario->moves[moves_added])
                                           : planner.flush();
    }
  }
};

double time_to_rest_s(Performance held, Position command) {
  held.planner.steer({.holding = true});
  int periods = 0;
  int moving_periods = 0;
  for (const Setpoint* setpoint; !held.planner.held() && (setpoint = held.next()) != nullptr;) {
    ++periods;
    if (norm(setpoint->command - command) > 1e-6) moving_periods = periods;
    command = setpoint->command;
  }
  return moving_periods * held.scenario->machine.period_s;
}

void print_spread(const char* what, std::vector<double> times_s) {
  std::ranges::sort(times_s);
  fmt::print("{:<14}{:>8.1f}{:>8.1f}{:>8.1f}\n", what, 1e3 * times_s[times_s.size() / 2],
             1e3 * times_s[times_s.size() * 99 / 100], 1e3 * times_s.back());
}

void hold_everywhere() {
  constexpr int periods_apart = 47;
  std::vector<double> rests_s;
  std::vector<double> costs_s;
  for (const char* name : program_names) {
    const Scenario scenario = read_scenario(name, smooth_machine());
    Performance run{&scenario};
    for (int period = 1; const Setpoint* setpoint = run.next(); ++period) {
      if (period % periods_apart != 0) continue;
      const std::clock_t began = std::clock();
      rests_s.push_back(time_to_rest_s(run, setpoint->command));
      costs_s.push_back(static_cast<double>(std::clock() - began) / CLOCKS_PER_SEC);
    }
  }
  fmt::print("\n{} holds, with a jerk limit\n{:<14}{:>8}{:>8}{:>8}\n", rests_s.size(), "ms",
             "Median", "99%", "Most");
  print_spread("To rest", rests_s);
  print_spread("CPU to plan", costs_s);
}

}  // namespace
}  // namespace kerf::test

int main() { kerf::test::hold_everywhere(); }

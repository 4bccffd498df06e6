// Whether more feed-forward ever makes a job slower. docs/benchmarks.md has the table.
#include <fmt/core.h>

#include <algorithm>

#include "planner/support/verdict.hpp"
#include "programs.hpp"

namespace kerf::test {
namespace {

/// The most that any `feedforward` takes longer than a lower one, as a share of that one's time.
double worst_slowing(const Machine& machine) {
  constexpr int steps = 20;
  double worst = 0;
  for (const char* program : program_names) {
    Scenario scenario = read_scenario(program, machine);
    double quickest_s = unlimited;
    for (int step = 0; step <= steps; ++step) {
      for (AxisSettings& axis : scenario.machine.axes) axis.feedforward = 1.0 * step / steps;
      const double time_s = record(scenario).cycle_time_s;
      worst = std::max(worst, time_s / quickest_s - 1);
      quickest_s = std::min(quickest_s, time_s);
    }
  }
  return worst;
}

void print_row(const char* axes, Machine machine) {
  const double as_stated = worst_slowing(machine);
  machine.lag_uncertainty = 0.1;
  fmt::print("{:<40}{:>10.2f}{:>12.2f}\n", axes, 100 * as_stated, 100 * worst_slowing(machine));
}

}  // namespace
}  // namespace kerf::test

int main() {
  using namespace kerf::test;
  fmt::print("\nThe most that more feed-forward slows a job, %\n{:<40}{:>10}{:>12}\n", "Axes",
             "As stated", "Uncertain");
  print_row("A loop with 20 ms of lag", servo_machine());
  print_row("The same around a drive of 5 ms", tuned_machine());
  print_row("An open loop and a drive of 20 ms", led_machine());
  kerf::Machine overshooting = servo_machine();
  for (kerf::AxisSettings& axis : overshooting.axes) axis.drive_lag_s = 0.012;
  print_row("A loop around a drive of 12 ms", overshooting);
}

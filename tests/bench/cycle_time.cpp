// Cycle times and path errors beside LinuxCNC's. docs/benchmarks.md gives the method.
#include <fmt/core.h>

#include <array>
#include <cmath>
#include <string>

#include "planner/support/frechet.hpp"
#include "planner/support/verdict.hpp"
#include "programs.hpp"

namespace kerf::test {
namespace {

struct Race {
  const char* program;
  double linuxcnc_s;
  const char* linuxcnc_error_mm;
};

constexpr std::array races{
    Race{"pocket", 36.225, "0.020-0.021"},  Race{"stars", 25.071, "0.020-0.021"},
    Race{"arcs", 25.508, "0.020-0.021"},    Race{"chords", 11.274, "0.020-0.021"},
    Race{"surface", 16.055, "0.020-0.021"}, Race{"profile", 24.909, "0.030"}};

/// Returns whether every plan kept its promises.
bool race_on(const char* title, const Machine& machine) {
  fmt::print("\n{}\n{:<9}{:>9}{:>12}{:>8}{:>12}{:>16}\n", title, "Program", "kerf, s",
             "LinuxCNC, s", "Ratio", "kerf, mm", "LinuxCNC, mm");
  double log_ratios = 0;
  std::string faults;
  for (const Race& race : races) {
    const Scenario scenario = read_scenario(race.program, machine);
    const Recording recording = record(scenario);
    const double ratio = recording.cycle_time_s / race.linuxcnc_s;
    log_ratios += std::log(ratio);
    faults += broken_promises(scenario, recording);
    fmt::print("{:<9}{:>9.3f}{:>12.3f}{:>8.3f}{:>12.4f}{:>16}\n", race.program,
               recording.cycle_time_s, race.linuxcnc_s, ratio,
               Frechet(scenario, recording.tool()).distance_mm(), race.linuxcnc_error_mm);
  }
  fmt::print("{:<30}{:>8.3f}\n{}", "Geometric mean", std::exp(log_ratios / races.size()), faults);
  return faults.empty();
}

}  // namespace
}  // namespace kerf::test

int main() {
  using namespace kerf::test;
  bool kept = race_on("The same limits as LinuxCNC", ideal_machine());
  kept &= race_on("With a jerk limit, which LinuxCNC's figures do not have", smooth_machine());
  kept &= race_on("With 20 ms of servo lag, which LinuxCNC's figures do not have", servo_machine());
  return kept ? 0 : 1;
}

// KERF_CASES and KERF_FIRST_SEED choose other cases than the few that every run of the suite takes.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numbers>
#include <numeric>
#include <string>
#include <vector>

#include "planner/support/dice.hpp"
#include "planner/support/random_scenario.hpp"
#include "planner/support/verdict.hpp"

namespace kerf::test {
namespace {

std::uint64_t setting(const char* name, std::uint64_t usual) {
  const char* text = std::getenv(name);
  return text == nullptr ? usual : std::stoull(text);
}

/// A test that is dearer than the rest takes only one case in `thinning`.
std::vector<std::uint64_t> seeds(std::uint64_t thinning = 1) {
  std::vector<std::uint64_t> chosen(setting("KERF_CASES", 300) / thinning);
  std::iota(chosen.begin(), chosen.end(), setting("KERF_FIRST_SEED", 0));
  return chosen;
}

void check_case(std::uint64_t seed) {
  const Scenario scenario = random_scenario(seed);
  INFO("KERF_FIRST_SEED=", seed, " KERF_CASES=1\n", describe(scenario));
  CHECK(broken_promises(scenario, record(scenario)) == "");
}

TEST_CASE("random machines keep every promise on random programs") {
  for (const std::uint64_t seed : seeds()) check_case(seed);
}

void check_repeating_case(std::uint64_t seed) {
  const Scenario scenario = repeating_scenario(seed);
  INFO("KERF_FIRST_SEED=", seed, " KERF_CASES=10\n", describe(scenario));
  CHECK(broken_promises(scenario, record(scenario)) == "");
}

TEST_CASE("a figure that repeats keeps every promise on random machines") {
  for (const std::uint64_t seed : seeds(10)) check_repeating_case(seed);
}

TEST_CASE("a zigzag or helix that is quicker than the frame rings can still be stopped") {
  // The last one is held, where only a few of its corners allow that.
  for (const std::uint64_t seed : {527, 1479, 10762, 8412}) check_repeating_case(seed);
}

TEST_CASE("the error is not reported low where the tool or the path doubles back") {
  // The tool overshoots across short moves, and at an angle; a zigzag ends on a tighter move,
  // begins on one, and is cut out whole.
  for (const std::uint64_t seed : {38574, 60885, 44165, 36383, 481}) {
    const Scenario scenario = plain_random_scenario(seed);
    CAPTURE(seed);
    CHECK(broken_promises(scenario, record(scenario)) == "");
  }
}

TEST_CASE("repairs have room where a stop takes far longer than the axes' limits suggest") {
  // Ringing, and then unequal axes, are all that limits the acceleration.
  for (const std::uint64_t seed : {3083, 6080}) check_case(seed);
}

TEST_CASE("repairs succeed where their own braking sets the frame swinging") {
  // On a long line, on an arc, among short moves, and from an exact stop while the frame still
  // rings.
  for (const std::uint64_t seed : {22903, 34514, 44095, 124880}) check_case(seed);
}

TEST_CASE("the swing at a stop is judged alike whether or not the next move is known") {
  for (const std::uint64_t seed : {100737, 116113}) check_case(seed);
}

TEST_CASE("a missed corner is repaired although a slow tool shows it only much later") {
  for (const std::uint64_t seed : {68027, 88999}) check_case(seed);
}

TEST_CASE("a job does not end while an axis may still overshoot") {
  for (const std::uint64_t seed : {51063, 113124}) check_case(seed);
}

TEST_CASE("repairs do not lengthen the wait at a corner without end") { check_case(508766); }

TEST_CASE("the last resort keeps the tolerance where no repair does") {
  for (const std::uint64_t seed : {243775, 252012, 263891, 277772, 402672, 665647, 766475, 785278,
                                   858819, 879238, 885157, 979185, 982847}) {
    check_case(seed);
  }
}

TEST_CASE("the error is not reported low where the tool swings back from wide of the path") {
  for (const std::uint64_t seed : {102628, 366459, 633118}) check_case(seed);
}

TEST_CASE("an overshoot is reported although the nearest move is already done") {
  for (const std::uint64_t seed : {552634, 897928}) check_case(seed);
}

TEST_CASE("a hold on badly matched axes keeps the tolerance and every limit") {
  for (const auto& [seed, hold_s] : {std::pair{5118, 0.137}, {2753, 0.822}}) {
    Scenario scenario = plain_random_scenario(seed);
    scenario.actions = {{hold_s, OperatorAction::Kind::hold},
                        {hold_s + 3, OperatorAction::Kind::resume}};
    const Recording recording = record(scenario);
    INFO(describe(scenario));
    CHECK(std::ranges::count(recording.held, true) > 0);
    CHECK(broken_promises(scenario, recording) == "");
  }
}

/// A bound on how long a hold may take to bring the tool into position from the command's step.
double longest_hold_s(const Machine& machine, const Position& step) {
  constexpr double reaction_s = 0.1;
  constexpr double gentle_stops = 3;  // A stop on a curve has less of the acceleration.
  constexpr double settling_time_constants = 15;
  double braking_s = 0;
  double settling_s = 0;
  for (const Axis axis : all_axes) {
    const AxisSettings& limits = machine.axes[axis];
    if (!limits.present) continue;
    // With a jerk limit, the jerk filter's length may set the acceleration.
    const double filter_s =
        1.25 *
        std::cbrt(24 * (machine.tolerance_mm - rounding_error_mm(machine)) / limits.max_jerk);
    const double acceleration = std::isinf(limits.max_jerk)
                                    ? limits.max_acceleration
                                    : std::min(limits.max_acceleration, limits.max_jerk * filter_s);
    braking_s =
        std::max(braking_s, std::abs(step[axis]) / machine.period_s / acceleration + filter_s);
    const double ringing_s =
        limits.rings() ? 1 / (2 * std::numbers::pi * limits.resonance_hz * limits.damping) : 0;
    settling_s = std::max(
        settling_s, limits.drive_lag_s + 1 / limits.position_gain.value_or(unlimited) + ringing_s);
  }
  return reaction_s + gentle_stops * (reaction_s + braking_s) +
         settling_time_constants * (settling_s + machine.smoothing.time_s);
}

TEST_CASE("on random machines a hold begins within 100 ms, and brings the tool to rest") {
  std::size_t holds = 0;
  for (const std::uint64_t seed : seeds(5)) {
    Scenario scenario = random_scenario(seed);
    scenario.actions.clear();
    const Recording undisturbed = record(scenario);
    const double period_s = scenario.machine.period_s;
    const double hold_s = Dice(seed).between(0, undisturbed.cycle_time_s);
    scenario.actions = {{hold_s, OperatorAction::Kind::hold},
                        {hold_s + 8, OperatorAction::Kind::resume}};
    const Recording held = record(scenario);
    INFO("KERF_FIRST_SEED=", seed, " KERF_CASES=5\n", describe(scenario));

    const auto command_at = [&](const Recording& recording, double after_s) {
      const auto period = static_cast<std::size_t>((hold_s + after_s) / period_s);
      return period < recording.setpoints.size() ? recording.setpoints[period].command
                                                 : scenario.end();
    };
    const auto step_mm = [&](double after_s) {
      return norm(command_at(held, after_s) - command_at(held, after_s - 0.004));
    };
    // A plan that is about to stop by itself has nothing to change.
    const bool stopping = step_mm(0.1) < 0.999 * step_mm(0.09) || step_mm(0.25) < 1e-7;
    CHECK((stopping || command_at(held, 0.1) != command_at(undisturbed, 0.1)));
    const auto at_rest = std::ranges::find(held.held, true);
    if (at_rest == held.held.end()) continue;
    ++holds;
    const Position step = command_at(held, period_s) - command_at(held, 0);
    CHECK(static_cast<double>(at_rest - held.held.begin()) * period_s - hold_s <=
          longest_hold_s(scenario.machine, step));
  }
  // A hold that comes as the tool arrives at the end finds nothing left to stop.
  CHECK(holds >= seeds(5).size() * 9 / 10);
}

}  // namespace
}  // namespace kerf::test

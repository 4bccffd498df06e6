// Plans that the first estimate gets wrong, and programs that once slowed the planner.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "planner/support/verdict.hpp"

namespace kerf::test {
namespace {

/// Goes down to the start of a bore whose circle takes nearly all of the jerk limit.
Scenario above_small_bore() {
  Scenario scenario{quick_machine()};
  for (AxisSettings& axis : scenario.machine.axes) axis.max_jerk = 200000;
  scenario.feed_per_min = 5000;
  scenario.rapid({0.943, 0, 1});
  scenario.line({0.943});
  return scenario;
}

TEST_CASE("a small fast helix keeps the jerk limit") {
  Scenario scenario = above_small_bore();
  for (int turn = 0; turn < 4; ++turn) {
    scenario.arc({-0.943}, 2 * std::numbers::pi, Plane::xy, {0, 0, -0.1});
  }
  scenario.rapid({0.943, 0, 1});
  CHECK(broken_promises(scenario, record(scenario)) == "");
}

// Short lines hide the curve's jerk from the first plan, and braking for each repair passes the
// limit a little earlier.
TEST_CASE("a small fast helix in short lines keeps the jerk limit") {
  for (const int sides : {24, 40, 100}) {
    CAPTURE(sides);
    Scenario scenario = above_small_bore();
    for (int side = 1; side <= 8 * sides; ++side) {
      const double turns = static_cast<double>(side) / sides;
      const double angle_rad = 2 * std::numbers::pi * turns;
      scenario.line({0.943 * std::cos(angle_rad), 0.943 * std::sin(angle_rad), -0.1 * turns});
    }
    scenario.rapid({0.943, 0, 1});
    CHECK(broken_promises(scenario, record(scenario)) == "");
  }
}

TEST_CASE("a sliver between the moves of a four-axis program does not slow it") {
  for (const double move_degrees : {1.6, 8.0}) {
    Scenario scenario{ideal_machine()};
    scenario.machine.axes[axis_a] = scenario.machine.axes[axis_x];
    scenario.feed_per_min = 2000;
    for (int move = 1; move <= 120; ++move) {
      scenario.line(scenario.end() + Position{0.094, 0, 0, 1} * move_degrees);
      if (move % 8 == 0) scenario.line(scenario.end() + Position{0.001, 0, 0, 0.007});
    }
    const Recording recording = record(scenario);
    CHECK(recording.cycle_time_s <= 1.005 * (scenario.end()[axis_a] / 100 + 100.0 / 1000));
    CHECK(broken_promises(scenario, recording) == "");
  }
}

}  // namespace
}  // namespace kerf::test

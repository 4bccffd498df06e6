// Feed-forward that cancels a drive's lag.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <numbers>

#include "planner/support/real_axes.hpp"
#include "planner/support/verdict.hpp"

namespace kerf::test {
namespace {

/// Right angles, and a circle that takes most of the acceleration.
Scenario corners_and_circle(const Machine& machine) {
  Scenario scenario{machine};
  scenario.line({10});
  scenario.line({10, 10});
  scenario.arc({-3}, 4 * std::numbers::pi);
  scenario.line({0, 5, -2});
  return scenario;
}

TEST_CASE("with full feed-forward a lagging drive is as quick as a perfect one") {
  const double perfect_s = record(corners_and_circle(ideal_machine())).cycle_time_s;
  for (const Machine& machine : {led_machine(), tuned_machine()}) {
    const Scenario scenario = corners_and_circle(machine);
    const Recording recording = record(scenario);
    CHECK(recording.cycle_time_s <= perfect_s + 0.005);
    CHECK(broken_promises(scenario, recording) == "");
  }
}

TEST_CASE("at a steady speed an open-loop command leads the tool by the speed times the lag") {
  Scenario scenario{led_machine()};
  scenario.line({50});
  const Setpoint cruising = record(scenario).setpoints.at(500);
  CHECK(cruising.shaped_command[axis_x] - cruising.tool[axis_x] == doctest::Approx(50 * 0.02));
  CHECK(std::abs(cruising.command[axis_x] - cruising.tool[axis_x]) <= 50 * 0.001 / 2);
}

void check_none_is_slower(Scenario scenario, std::initializer_list<double> rising_feedforwards) {
  double previous_s = unlimited;
  for (const double share : rising_feedforwards) {
    CAPTURE(share);
    for (AxisSettings& axis : scenario.machine.axes) axis.feedforward = share;
    const double time_s = record(scenario).cycle_time_s;
    CHECK(time_s <= previous_s);
    previous_s = time_s;
  }
}

TEST_CASE("more feed-forward never makes a job slower") {
  for (const Machine& machine : {led_machine(), tuned_machine()}) {
    check_none_is_slower(corners_and_circle(machine), {0, 0.1, 0.25, 0.5, 0.75, 0.9, 1});
  }
}

TEST_CASE("with an uncertain lag, more feed-forward does not slow a gently curved raster") {
  Scenario scenario{servo_machine()};
  scenario.machine.lag_uncertainty = 0.1;
  for (int point = 1; point <= 300; ++point) {
    scenario.line({0.6 * point, 0, std::sin(0.1 * point)});
  }
  check_none_is_slower(scenario, {0, 0.1, 0.2, 0.3, 0.5, 1});
}

/// Nine right angles between moves of 20 mm.
Scenario staircase(const Machine& machine) {
  Scenario scenario{machine};
  for (int move = 0; move < 10; ++move) {
    scenario.line(scenario.end() + (move % 2 == 0 ? Position{20} : Position{0, 20}));
  }
  return scenario;
}

TEST_CASE("a lead that may be too long costs a corner no more than a lead that is too short") {
  Scenario scenario = staircase(led_machine());
  scenario.machine.lag_uncertainty = 0.1;
  const Recording full = record(scenario);
  CHECK(broken_promises(scenario, full) == "");
  for (AxisSettings& axis : scenario.machine.axes) axis.feedforward = 0.9;
  CHECK(full.cycle_time_s <= record(scenario).cycle_time_s);
}

TEST_CASE("a loop that overshoots takes a corner more quickly than an exact stop does") {
  Scenario scenario = staircase(servo_machine());
  for (AxisSettings& axis : scenario.machine.axes) axis.drive_lag_s = 0.012;
  const Recording blended = record(scenario);
  CHECK(broken_promises(scenario, blended) == "");
  for (Move& move : scenario.moves) move.path_mode = PathMode::exact_stop;
  CHECK(blended.cycle_time_s < record(scenario).cycle_time_s);
}

TEST_CASE("leading steps keep the step rate, and a rapid still cruises at nearly all of it") {
  for (Machine machine : {led_machine(), tuned_machine()}) {
    for (AxisSettings& axis : machine.axes) axis.max_step_velocity = 100;
    Scenario scenario{machine};
    scenario.rapid({100, 30});
    const Recording recording = record(scenario);
    const DrivenAxes driven =
        drive_real_axes(machine, recording.shaped_command(), {1, 1, 1, 1, 1, 1}, false);
    CHECK(peak_rates(driven.steps, 1, 0.001)[axis_x] <= 100.1);
    // The speed nears 100 mm/s with the drive's time constant, and stops half a per cent short.
    CHECK(recording.cycle_time_s <= 100 / 99.5 + 100.0 / 1000 + 0.02);
    CHECK(broken_promises(scenario, recording) == "");
  }
}

TEST_CASE("the led command stays inside the travel when the tool goes to its very end") {
  for (const double max_jerk : {unlimited, 50000.0}) {
    Scenario scenario{led_machine()};
    for (AxisSettings& axis : scenario.machine.axes) axis.max_jerk = max_jerk;
    scenario.machine.axes[axis_x].max = 20;
    scenario.rapid({20, 10});
    scenario.arc({-5}, 2 * std::numbers::pi);
    scenario.rapid({});
    const Recording recording = record(scenario);
    // Left alone it would pass the end by T² a / 2 = 0.2 mm.
    CHECK(std::ranges::all_of(recording.shaped_command(),
                              [](const Position& at) { return at[axis_x] <= 20 + 1e-9; }));
    CHECK(broken_promises(scenario, recording) == "");
  }
}

TEST_CASE("the tolerance holds with feed-forward although the real lag is 10% off") {
  for (Machine machine : {led_machine(), tuned_machine()}) {
    machine.lag_uncertainty = 0.1;
    const Scenario scenario = corners_and_circle(machine);
    CHECK(broken_promises(scenario, record(scenario)) == "");
  }
}

}  // namespace
}  // namespace kerf::test

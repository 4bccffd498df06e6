// Input shaping, judged on a frame that is integrated apart from the planner's model.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "planner/support/frechet.hpp"
#include "planner/support/real_axes.hpp"
#include "planner/support/verdict.hpp"
#include "planner/unshaped_tool.hpp"

namespace kerf::test {
namespace {

/// Corners that come at about the frame's own pace, and a small circle.
Scenario zigzag_and_circle(const Machine& machine) {
  Scenario scenario{machine};
  scenario.feed_per_min = 4800;
  scenario.line({8});
  for (int tooth = 1; tooth <= 12; ++tooth) {
    scenario.line({8 + 0.9 * tooth, tooth % 2 == 0 ? 0 : 0.3});
  }
  scenario.arc({0, 1.5}, 4 * std::numbers::pi);
  scenario.line({10, 8, -1});
  return scenario;
}

TEST_CASE("a plan for a rigid frame is far over the tolerance on one that rings") {
  const Scenario scenario = zigzag_and_circle(quick_machine());
  const std::vector<Position> tool =
      ring_real_frame(ringing_machine(), record(scenario).command(), {1, 1, 1, 1, 1, 1});
  // One step in acceleration alone swings Y by nearly 2 a / ω² = 0.19 mm.
  CHECK(Frechet(scenario, tool).distance_mm() > 0.15);
}

TEST_CASE("the tolerance holds at every frequency in the range, on each axis apart") {
  const Scenario scenario = zigzag_and_circle(ringing_machine());
  std::vector<Position> command = record(scenario).shaped_command();
  command.resize(command.size() + 500, command.back());
  for (int x_step = 0; x_step <= 13; ++x_step) {
    for (int y_step = 0; y_step <= 13; ++y_step) {
      const PerAxis<double> scales{0.9 + 0.2 * x_step / 13, 0.9 + 0.2 * y_step / 13, 1.1, 1, 1, 1};
      INFO(scales[axis_x], " ", scales[axis_y]);
      CHECK(Frechet(scenario, ring_real_frame(scenario.machine, command, scales)).within(0.05));
    }
  }
}

TEST_CASE("every shaper, and none, keeps every promise together with lag, jerk and the operator") {
  using enum OperatorAction::Kind;
  for (const Shaper shaper :
       {Shaper::automatic, Shaper::none, Shaper::zv, Shaper::mzv, Shaper::zvd}) {
    CAPTURE(static_cast<int>(shaper));
    Scenario scenario = zigzag_and_circle(ringing_machine());
    for (AxisSettings& axis : scenario.machine.axes) axis.shaper = shaper;
    CHECK(broken_promises(scenario, record(scenario)) == "");
    for (AxisSettings& axis : scenario.machine.axes) {
      axis.max_jerk = 200000;
      axis.drive_lag_s = 0.01;
      axis.feedforward = 1;
    }
    scenario.actions = {{0.15, hold}, {0.4, resume}, {0.6, feed_override, 0.3}};
    CHECK(broken_promises(scenario, record(scenario)) == "");
  }
}

// At the axes' full acceleration the helix has sqrt(3000 / 0.05) / 2π = 39 turns a second.
TEST_CASE("a helix that could turn faster than the frame rings can be held and ended anywhere") {
  Scenario scenario{ringing_machine()};
  scenario.feed_per_min = 6000;
  scenario.arc({-0.05}, 200 * std::numbers::pi, Plane::xy, {0, 0, -2});
  CHECK(broken_promises(scenario, record(scenario)) == "");
  for (const double hold_s : {0.7, 1.3, 1.9}) {
    CAPTURE(hold_s);
    scenario.actions = {{hold_s, OperatorAction::Kind::hold},
                        {hold_s + 1.5, OperatorAction::Kind::resume}};
    const Recording held = record(scenario);
    CHECK(held.held.at(static_cast<std::size_t>((hold_s + 1.4) / 0.001)));
    CHECK(broken_promises(scenario, held) == "");
  }
}

TEST_CASE("a shaper leaves no ringing at the stated frequency, and costs only its own length") {
  // The shaper's length, in cycles of the ringing.
  for (const auto& [shaper, cycles] :
       {std::pair{Shaper::zv, 0.5}, {Shaper::mzv, 0.75}, {Shaper::zvd, 1.0}}) {
    Scenario scenario{quick_machine()};
    scenario.machine.axes[axis_x].resonance_hz = 35;
    scenario.machine.axes[axis_x].shaper = shaper;
    scenario.line({20});
    const Recording recording = record(scenario);
    CHECK(std::abs(recording.cycle_time_s - (20.0 / 50 + 50.0 / 3000 + cycles / 35)) <= 0.004);
    std::vector<Position> command = recording.shaped_command();
    command.resize(command.size() + 100, command.back());
    const std::vector<Position> tool =
        ring_real_frame(scenario.machine, command, {1, 1, 1, 1, 1, 1});
    for (std::size_t period = recording.setpoints.size(); period < tool.size(); period += 7) {
      CHECK(std::abs(tool[period][axis_x] - 20) < 1e-6);
    }
  }
}

TEST_CASE("axes that ring at different frequencies keep a slanted line") {
  Scenario scenario{ringing_machine()};
  scenario.line({30, 30, 30});
  // Shapers that were not centred would part Y and Z by 29 mm/s × 4.4 ms = 0.13 mm.
  const Position midway = record(scenario).setpoints.at(500).tool;
  CHECK(midway[axis_x] == doctest::Approx(midway[axis_y]).epsilon(1e-6));
  CHECK(midway[axis_z] == doctest::Approx(midway[axis_y]).epsilon(1e-6));
}

TEST_CASE("the tool without shaping is the unshaped command on the ringing frame") {
  const Scenario scenario = zigzag_and_circle(ringing_machine());
  const Recording recording = record(scenario);
  const std::vector<Position> expected =
      ring_real_frame(scenario.machine, recording.command(), {1, 1, 1, 1, 1, 1});
  UnshapedTool unshaped(scenario.machine, {});
  double furthest_mm = 0;
  for (std::size_t period = 0; period < recording.setpoints.size(); ++period) {
    furthest_mm = std::max(
        furthest_mm, norm(unshaped.advance(recording.setpoints[period]) - expected[period + 1]));
  }
  CHECK(furthest_mm < 1e-6);
}

TEST_CASE("skipping steady periods on a ringing frame changes neither the time nor the error") {
  Scenario scenario{ringing_machine()};
  scenario.line({80, 20});
  scenario.event(MoveKind::dwell).dwell_s = 1;
  scenario.line({40, 70});
  scenario.line({0, 0});
  scenario.feed_per_min = 900;
  scenario.arc({60}, 3);
  const Recording whole = record(scenario);
  scenario.options.skip_steady_periods = true;
  const Recording skipped = record(scenario);
  CHECK(skipped.setpoints.size() < whole.setpoints.size() / 2);
  CHECK(skipped.cycle_time_s == doctest::Approx(whole.cycle_time_s));
  CHECK(skipped.error_mm == doctest::Approx(whole.error_mm).epsilon(1e-4));
}

}  // namespace
}  // namespace kerf::test

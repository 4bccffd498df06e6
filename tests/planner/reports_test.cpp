// When events are reported, and the short cuts that a dry run takes.
#include <doctest/doctest.h>

#include <cmath>

#include "planner/error_gauge.hpp"
#include "planner/support/frechet.hpp"
#include "planner/support/random_scenario.hpp"
#include "planner/support/recording.hpp"
#include "planner/unprotected.hpp"

namespace kerf::test {
namespace {

const Setpoint& setpoint_at_report(const Recording& recording, std::size_t move) {
  return recording.setpoints.at(recording.report_periods.at(move) - 1);
}

TEST_CASE("coolant changes as the tool passes, and the spindle with the tool at rest") {
  Scenario scenario{servo_machine()};
  scenario.line({20});
  scenario.event(MoveKind::coolant);
  scenario.line({40});
  scenario.event(MoveKind::spindle).dwell_s = 0.5;
  scenario.line({60});
  const Recording recording = record(scenario);

  const Setpoint& passing = setpoint_at_report(recording, 1);
  CHECK(std::abs(passing.tool[axis_x] - 20.025) <= 0.026);
  CHECK(passing.command[axis_x] - passing.tool[axis_x] ==
        doctest::Approx(50 * 0.0195).epsilon(0.001));

  CHECK(std::abs(setpoint_at_report(recording, 3).tool[axis_x] - 40) <= 0.001);
  const std::size_t started = recording.report_periods[3];
  CHECK(recording.setpoints.at(started + 499).command[axis_x] == 40);
  CHECK(recording.setpoints.at(started + 499).line == 4);
  CHECK(recording.setpoints.at(started + 501).command[axis_x] > 40);
}

TEST_CASE("an event before the first motion is reported before anything moves") {
  Scenario scenario{ideal_machine()};
  scenario.event(MoveKind::spindle);
  scenario.line({10});
  CHECK(setpoint_at_report(record(scenario), 0).command == Position{});
}

TEST_CASE("a day's dwell and a crawling feed take few setpoints") {
  Scenario scenario{servo_machine(), {.skip_steady_periods = true}};
  scenario.feed_per_min = 0.6;
  scenario.line({100});
  scenario.event(MoveKind::dwell).dwell_s = 86400;
  scenario.arc({0, 10}, 1);
  const Recording recording = record(scenario);
  CHECK(recording.setpoints.size() < 50'000);
  CHECK(std::abs(recording.cycle_time_s - (110 / 0.01 + 86400)) < 0.1);
}

TEST_CASE("skipping steady periods changes neither the time nor the error") {
  for (std::uint64_t seed = 0; seed < 60; ++seed) {
    CAPTURE(seed);
    Scenario scenario = random_scenario(seed);
    scenario.actions.clear();
    for (Move& move : scenario.moves) move.feed_per_min /= 8;
    const Recording every = record(scenario);
    scenario.options.skip_steady_periods = true;
    const Recording skipping = record(scenario);
    CHECK(std::abs(skipping.cycle_time_s - every.cycle_time_s) <=
          0.002 + 0.001 * every.cycle_time_s);
    CHECK(std::abs(skipping.error_mm - every.error_mm) <= 0.0002 + 0.02 * every.error_mm);
  }
}

TEST_CASE("the worst unprotected error is that of a whole unprotected plan") {
  for (const Machine& machine :
       {ideal_machine(), smooth_machine(), servo_machine(), classic_machine()}) {
    Scenario scenario{machine};
    for (const double turn_rad : {0.3, 1.9, 0.8}) {
      const Position run{0.5 * std::cos(turn_rad), 0.5 * std::sin(turn_rad)};
      for (int index = 0; index < 150; ++index) scenario.line(scenario.end() + run);
    }
    WorstUnprotected worst(machine, scenario.options);
    for (const MoveReport& report : record(scenario).reports) worst.add(report);
    const WorstUnprotected::Result result = worst.finish();

    scenario.options.corners = CornerMode::off;
    CHECK(result.error_mm / Frechet(scenario, record(scenario).tool()).distance_mm() ==
          doctest::Approx(1).epsilon(0.01));
    CHECK(result.line == 150);
  }
}

TEST_CASE("a tool that backs up is off by half the way, however the line is divided") {
  Scenario scenario{servo_machine()};
  for (int move = 1; move <= 100; ++move) scenario.line({0.01 * move});
  ErrorGauge gauge(scenario.machine, scenario.options, {});
  for (const Move& move : scenario.moves) gauge.add(move);
  gauge.measure({0.5}, 0.5);
  gauge.measure({0.58}, 0.5);
  CHECK(gauge.measure({0.5}, 0.5).error_mm == doctest::Approx(0.08 / 2));
}

TEST_CASE("the gauge finds a tool that strays, and the line on which it does") {
  Scenario scenario{servo_machine()};
  scenario.line({20});
  scenario.line({20, 20});
  ErrorGauge gauge(scenario.machine, scenario.options, {});
  for (const Move& move : scenario.moves) gauge.add(move);
  GaugeReading worst;
  for (const Setpoint& setpoint : record(scenario).setpoints) {
    const bool bump = std::abs(setpoint.tool[axis_y] - 10) < 1;
    const GaugeReading reading =
        gauge.measure(setpoint.tool + Position{0, 0, bump ? 0.07 : 0}, setpoint.progress_mm);
    if (reading.error_mm > worst.error_mm) worst = reading;
  }
  CHECK(worst.error_mm == doctest::Approx(0.07));
  CHECK(worst.line == 2);
}

}  // namespace
}  // namespace kerf::test

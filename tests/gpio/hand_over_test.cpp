// A second drive, which the test plays, takes the slide from its motor.

#include <doctest/doctest.h>

#include <cmath>

#include "guest.hpp"
#include "guest_router.hpp"
#include "test_bench.hpp"

namespace kerf {
namespace {

TEST_CASE("an axis is handed to a second drive, and taken back where that left it") {
  constexpr int cylinder_line = 16, air_line = 17, stroke_end_line = 18;
  constexpr double stroke_mm = 0.62;  // Not the 0.5 that the machine file expects.
  const TestBench bench;
  SlideMachine{.x_axis = "position_gain = 100\nin_position = 0.002", .tables = R"(
    [gpio.outputs]
    cylinder = {line = 16, chip = "pinctrl-bcm2711"}
    air = {line = 17, chip = "pinctrl-bcm2711"}
    [gpio.inputs]
    stroke_end = {line = 18, chip = "pinctrl-bcm2711", bias = "pull-down"}
    [m_code.101]
    action = "hand_over"
    axis = "x"
    output = "cylinder"
    input = "stroke_end"
    timeout = 1
    end = 0.6
    [[position_output]]
    output = "air"
    axis = "x"
    min = 0.3
    max = 0.5
  )"}
      .prepare("G0 X0.1\nM101\nG91 G1 X0.2 F300");
  KerfProcess kerf({"run", "part.nc"});
  wait_for_line(cylinder_line, true);
  const double handed_over_mm = bench.position_mm();
  bench.set("push_to_come_pm", picometres(stroke_mm));
  // The switch comes early, and the slide coasts on.
  bench.wait_until_past(handed_over_mm + stroke_mm - 0.1);
  pull_line(stroke_end_line, true);
  kerf.expect(0);

  CHECK(std::abs(handed_over_mm - 0.1) <= 2 * scale_count_mm);
  CHECK(std::abs(bench.position_mm() - (handed_over_mm + stroke_mm + 0.2)) <= 2 * scale_count_mm);
  const SlideRecord record;
  const LineRecord& cylinder = record.lines.at(cylinder_line);
  const Nanoseconds released_at = record.enable.falls.at(0);
  const Nanoseconds taken_back_at = record.enable.rises.at(1);
  CHECK(released_at <= cylinder.rises.at(0));
  CHECK(taken_back_at >= cylinder.rises.at(0) + nanoseconds(stroke_mm / push_mm_per_s + 0.1));
  CHECK(cylinder.falls.at(0) < taken_back_at);
  CHECK(record.motor.steps_between(released_at, taken_back_at + nanoseconds(0.01)) == 0);
  CHECK(std::abs(record.motor.net_steps() - 300) <= 4);
  const LineRecord& air = record.lines.at(air_line);
  CHECK(std::abs(air.falls.at(0) - air.rises.at(0) - nanoseconds(0.2 / push_mm_per_s)) <=
        2 * servo_period);
}

}  // namespace
}  // namespace kerf

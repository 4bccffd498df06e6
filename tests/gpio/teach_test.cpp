// Teaching the slide by hand wheel, and playing that back.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>

#include "crank.hpp"
#include "guest.hpp"
#include "test_bench.hpp"

namespace kerf {
namespace {

TEST_CASE("a lesson holds where the slide truly was at each pulse of the master") {
  constexpr int index_line = 24, wheel_a_line = 25, wheel_b_line = 26;
  constexpr int pulses_per_turn = 120;
  constexpr double click_mm = 0.002;
  constexpr double pulse_s = 0.002;
  const TestBench bench;
  SlideMachine{.tables = R"(
    [master]
    counts_per_turn = 120
    [wheel]
    step = 0.002
    counts_per_click = 1
    [gpio.master]
    encoder_a = {line = 22, chip = "pinctrl-bcm2711", bias = "pull-down"}
    encoder_b = {line = 23, chip = "pinctrl-bcm2711", bias = "pull-down"}
    index = {line = 24, chip = "pinctrl-bcm2711", bias = "pull-down"}
    [gpio.wheel]
    encoder_a = {line = 25, chip = "pinctrl-bcm2711", bias = "pull-down"}
    encoder_b = {line = 26, chip = "pinctrl-bcm2711", bias = "pull-down"}
  )"}
      .prepare("");
  KerfProcess kerf({"teach", "-o", "lesson.csv"});
  wait_for_line(heartbeat_line, true);
  Crank master;
  Crank wheel(wheel_a_line, wheel_b_line);
  master.turn(25, pulse_s);  // Past enable_lead.
  std::vector<double> true_mm;
  for (int pulse = 0; pulse < pulses_per_turn + 10; ++pulse) {
    // Together, as an index that comes after its count makes the lesson wait for the next turn.
    with_the_cpu([&] {
      pull_line(index_line, pulse % pulses_per_turn == 0);
      master.step(true);
    });
    true_mm.push_back(bench.position_mm());
    // Out by 40 clicks, a rest, and back.
    if (pulse < 40 || (pulse >= 60 && pulse < 100)) wheel.step(pulse < 40);
    pass_time(pulse_s);
  }
  kerf.expect(0, "taught 120 pulses");

  CHECK(std::abs(true_mm[59] - 40 * click_mm) <= slide_step_mm);
  const std::string lesson = read_file("lesson.csv");
  double worst_error_mm = 0;
  for (int pulse = 0; pulse <= pulses_per_turn; ++pulse) {
    const double taught_mm = number_after(fmt::format("\n{},", pulse), lesson);
    worst_error_mm = std::max(worst_error_mm, std::abs(taught_mm - true_mm[pulse]));
  }
  fmt::print("lesson within {:.4f} mm of the slide\n", worst_error_mm);
  // A count of the scale, and the click that the slide may make before the next servo period.
  CHECK(worst_error_mm <= scale_count_mm + click_mm);
}

}  // namespace
}  // namespace kerf

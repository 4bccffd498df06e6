// The steps that reach the pins, and their timing.

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <cmath>

#include "guest.hpp"
#include "guest_router.hpp"

namespace kerf {
namespace {

TEST_CASE("a part with arcs and reversals gets exactly its steps, and no timing rule is broken") {
  GuestRouter{.max_step_rate = 20000}.prepare(
      "G1 X1 F3000\nG3 X1 Y0 I0 J1 Z-0.5\nG2 X2.2 Y0 R0.6\nG91 G1\n"
      "X0.1\nX-0.1\nX0.1\nX-0.1 Z0.1\nG90 G0 X-1.2345 Y0.7 Z0.0026");
  KerfProcess({"run", "part.nc"}).expect(0, "within the tolerance");
  const RouterRecord record;
  CHECK(record.motors[0].net_steps() == std::lround(-1.2345 * 400));
  CHECK(record.motors[1].net_steps() == std::lround(0.7 * 400));
  CHECK(record.motors[2].net_steps() == std::lround(0.0026 * 400));
  CHECK(record.motors[0].direction.changes().size() == 6);
  check_timing_rules(record);
  CHECK(record.spindle.rises.at(0) < record.motors[0].step.rises.at(0));
  CHECK(record.spindle.falls.at(0) > record.last_step());
  KerfProcess({"position"}).expect(0, "-1.2350");
}

TEST_CASE("three axes step at 40 kHz each") {
  GuestRouter{.max_step_rate = 40000}.prepare("G0 X20 Y-20 Z20");
  KerfProcess({"run", "part.nc"}).expect(0);
  const RouterRecord record;
  check_timing_rules(record);
  for (const MotorRecord& motor : record.motors) {
    REQUIRE(motor.step.rises.size() == 8000);
    // All of these are past the 1000 steps that it takes to reach 100 mm/s.
    const Times gaps = intervals(motor.step.rises, 1500, 6500);
    const double rate_hz = 5000 / seconds(motor.step.rises[6500] - motor.step.rises[1500]);
    fmt::print("{:.0f} steps/s, {} to {} ns apart\n", rate_hz, gaps.front(), gaps.back());
    CHECK(rate_hz == doctest::Approx(40000).epsilon(0.001));
    CHECK(gaps.front() >= 25000 * 2 / 3);
  }
}

TEST_CASE("a jog sends exactly its steps") {
  GuestRouter{}.prepare("");
  KerfProcess({"jog", "X+1.5", "Y-0.5", "--feed", "900"}).expect(0);
  const RouterRecord record;
  CHECK(record.motors[0].net_steps() == 600);
  CHECK(record.motors[1].net_steps() == -200);
}

}  // namespace
}  // namespace kerf

#include "guest_router.hpp"

#include <doctest/doctest.h>
#include <fmt/format.h>

#include <filesystem>

#include "guest.hpp"

namespace kerf {

void GuestRouter::write() const {
  std::string text = fmt::format(R"(
      [gpio]
      chip = "pinctrl-bcm2711"
      state_file = "/tmp/state/state.json"
      max_step_rate = {}
      step_high = 2.5e-6
      step_low = 4e-6
      direction_setup = 12e-6
      direction_hold = 30e-6
      enable_lead = 0.01
      enable = {{line = 4, invert = true}}
      spindle = 5
      heartbeat = 6
      estop = {{line = 7, invert = true, bias = "pull-up"}}
      {}
      y = {{step = {{line = 12, invert = true}}, direction = 13}}
      z = {{step = {{line = 14, chip = "/dev/gpiochip0"}}, direction = 15}}
      [gpio.x]
      step = 10
      direction = 11
      {}
    )",
                                 max_step_rate, pins, x_pins);
  for (const char* axis : {"z", "y", "x"}) {
    text += fmt::format("[axis.{}]\nsteps_per_mm = 400\nmax_velocity = 500\n", axis);
    text += "max_acceleration = 2000\n";
  }
  write_file("machine.toml", text + x_axis);
}

void GuestRouter::prepare(const std::string& program) const {
  write();
  write_file("part.nc", "G21 G90 G17 M3\n" + program + "\nM2\n");
  std::filesystem::remove_all("state");
  for (const int line : {limit_line, start_line, encoder_a_line, encoder_b_line}) {
    pull_line(line, false);
  }
  KerfProcess({"position", "--set", "X0 Y0 Z0"}).expect(0);
  start_pin_record();
}

RouterRecord::RouterRecord(std::map<int, LineRecord> lines)
    : motors{{{lines[10], lines[11]}, {lines[12].inverted(), lines[13]}, {lines[14], lines[15]}}},
      enable(lines[enable_line].inverted()),
      spindle(lines[spindle_line]),
      heartbeat(lines[heartbeat_line]) {}

void check_timing_rules(const RouterRecord& record) {
  CHECK_FALSE(record.enable.first_level);
  for (const MotorRecord& motor : record.motors) {
    CHECK_FALSE(motor.step.first_level);
    REQUIRE(motor.step.rises.size() == motor.step.falls.size());
    CHECK(least_gap(motor.step.rises, motor.step.falls) >= 2500);
    CHECK(least_gap(motor.step.falls, motor.step.rises) >= 4000);
    CHECK(least_gap(motor.direction.changes(), motor.step.rises) >= 12000);
    CHECK(least_gap(motor.step.falls, motor.direction.changes()) >= 30000);
    CHECK(least_gap(record.enable.rises, motor.step.rises) >= 10'000'000);
  }
}

}  // namespace kerf

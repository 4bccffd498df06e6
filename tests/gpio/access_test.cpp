// Getting hold of the lines and of real-time rights, and what doctor says of them.

#include <doctest/doctest.h>
#include <fmt/format.h>
#include <sys/stat.h>

#include "guest.hpp"
#include "guest_router.hpp"

namespace kerf {
namespace {

TEST_CASE("a line that cannot be had is named, and nothing is driven") {
  for (const auto& [pin, words] : std::vector<std::pair<std::string, std::string>>{
           {"probe = 8", "gpio.probe: line 8 of pinctrl-bcm2711 is in use by 'spi0'"},
           {"probe = 54", "does not exist"},
           {"probe = 40", "is reserved for the Pi itself"},
           {"probe = {line = 10, chip = '/dev/gpiochip0'}", "is also gpio.x.step"},
           {"probe = {line = 9, chip = 'pinctrl-rp1'}", "this computer has pinctrl-bcm2711"}}) {
    GuestRouter{.pins = pin}.prepare("G0 X1");
    KerfProcess({"run", "part.nc"}).expect(2, words);
    CHECK(finish_pin_record().empty());
  }
}

TEST_CASE("a user without rights is told which are missing, and can run only by asking to") {
  constexpr uid_t user = 1000;
  GuestRouter{.pins = "max_stall = 1"}.prepare("G0 X0.1");
  chmod("state", 0777);
  KerfProcess({"run", "part.nc"}, user).expect(2, "adduser $USER gpio");
  chmod("/dev/gpiochip0", 0666);
  KerfProcess({"run", "part.nc"}, user).expect(2, "rtprio");
  CHECK(RouterRecord().enable.rises.empty());
  start_pin_record();
  KerfProcess({"run", "part.nc", "--without-realtime-rights"}, user).expect(0, "warning");
  CHECK(RouterRecord().motors[0].net_steps() == 40);
}

TEST_CASE("doctor measures, and changes no output") {
  GuestRouter{}.prepare("");
  pull_line(limit_line, true);
  KerfProcess doctor({"doctor", "--seconds=0.1"});
  doctor.expect(0, "inputs that are on: x.limit_max\n");
  doctor.expect(0, fmt::format("libgpiod {}.", std::getenv("KERF_GPIOD_MAJOR")));
  fmt::print("{}", doctor.output());
  const std::map<int, LineRecord> lines = finish_pin_record();
  CHECK(lines.size() == 9);
  for (const auto& line : lines) CHECK(line.second.changes().empty());

  GuestRouter{.max_step_rate = 150000}.write();
  KerfProcess({"doctor", "--seconds=0.01"}).expect(2, "lower [gpio] max_step_rate");
}

}  // namespace
}  // namespace kerf

// Programs with more in them each second than a run has memory for.
#include <doctest/doctest.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "shop.hpp"

namespace kerf {
namespace {

/// Stairs from the origin to X and Y = 50000 * `step_mm`, with an S word on each step.
std::string stairs(double step_mm) {
  return fmt::format("G91 G1 F6000\no1 repeat [50000]\nX{0:f} S1\nY{0:f} S2\no1 endrepeat",
                     step_mm);
}

void check_diagonal(Shop& shop, double side_mm) {
  constexpr double step_mm = 0.005;
  CHECK(norm(shop.tip() - Position{side_mm, side_mm}) < step_mm);
  CHECK(std::ranges::all_of(shop.reports, [&](const LoopReport& report) {
    return std::abs(report.tool.position[axis_x] - report.tool.position[axis_y]) < 1.5 * step_mm;
  }));
}

TEST_CASE("a run of sub-micron moves gets to its end") {
  for (const double step_mm : {0.0005, 0.00001}) {
    CAPTURE(step_mm);
    Shop shop(router_file());
    CHECK_FALSE(shop.run(stairs(step_mm)));
    check_diagonal(shop, 50000 * step_mm);
  }
}

TEST_CASE("a run of sub-micron moves can be held and resumed at any moment") {
  Shop shop(router_file());
  int holds = 0;
  shop.on_period = [&, stood = 0](const LoopReport& report) mutable {
    if (report.state != LoopState::held) {
      stood = 0;
      if (report.period % 97 == 0 && report.state == LoopState::moving) shop.session.hold();
    } else if (++stood == 10) {
      ++holds;
      shop.session.resume();
    }
  };
  CHECK_FALSE(shop.run(stairs(0.0005)));
  CHECK(holds >= 5);
  check_diagonal(shop, 25);
}

TEST_CASE("a flood of offset changes is stored late, with a warning, and ends as the last one") {
  Shop shop(router_file());
  CHECK_FALSE(shop.run(
      "G91 G1 F6000\n#1=0\no1 repeat [1000]\n#1=[#1+1]\nG10 L2 P2 X[#1/10]\nX0.01\no1 endrepeat"));
  CHECK(shop.told.find("changes its offsets faster") != std::string::npos);
  CHECK(work_zero(shop.session.offsets(), 1) == Position{100});
  CHECK(shop.tip()[axis_x] == doctest::Approx(10));
}

}  // namespace
}  // namespace kerf

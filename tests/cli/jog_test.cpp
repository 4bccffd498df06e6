#include <csignal>

#include "pseudo_terminal.hpp"
#include "run_shop.hpp"

namespace kerf {
namespace {

const std::string jog_by_keys = "jog --machine m.toml --state s.json --step 0.1";

}  // namespace

TEST_CASE_FIXTURE(RunShop, "jog by argument moves in a line, at its feed, within the limits") {
  write_machine();
  const std::string jog = "kerf jog --machine m.toml --state s.json ";
  CHECK_HAS(expect(0, jog + "X+30 Y-40 --feed 3000 --trace t.csv").out, "X30.000 Y-40.000 Z0.000");
  const std::vector<double> x = trace_column("t.csv", 2);
  const std::vector<double> y = trace_column("t.csv", 3);
  CHECK(x[600] - x[500] == doctest::Approx(0.6 * 50 * 0.1));
  CHECK(y[600] / x[600] == doctest::Approx(-4.0 / 3));
  CHECK(peak_acceleration("t.csv") <= 1000.01);

  CHECK_HAS(expect(1, jog + "X+471").err, "X501.000 is outside the travel");
  CHECK_HAS(expect(0, jog + "X-5").out, "X25.000 Y-40.000");
  CHECK_HAS(expect(0, jog + "--to Y1 --feed 6000").out, "X25.000 Y1.000");
  CHECK_HAS(expect(2, jog + "A1").err, "no A axis");
  CHECK_HAS(expect(2, "setsid -w " + jog).err, "nothing to steer with");

  const Text position =
      expect(0, "kerf position --machine m.toml --state s.json --work 'X0 Y3' --format json").out;
  CHECK(position.number_at("/x/machine") == 25);
  CHECK(position.number_at("/x/g54") == 0);
  CHECK(position.number_at("/y/g54") == 3);
  CHECK(run(0, "G0 X1 Y0", "--state s.json --format json").out.number_at("/end/x") == 26);
}

TEST_CASE_FIXTURE(RunShop, "jog backs off a limit switch, and needs --unhomed once it is lost") {
  const std::string jog = "kerf jog --machine m.toml --state s.json ";
  write_machine("[simulation.x]\nlimit_max = 5\n");
  CHECK_HAS(expect(4, jog + "X+10").err, "limit switch x.limit_max");
  CHECK_HAS(expect(4, jog + "X+1").err, "only travel away");
  expect(0, jog + "X-2");

  write_machine("[[simulation.event]]\ntime = 0.05\nskip_count = 'x'\n");
  expect(4, jog + "X-2");
  write_machine();
  CHECK_HAS(expect(4, jog + "X-2").err, "--unhomed");
  CHECK_HAS(expect(0, jog + "X-2 --unhomed --feed 6000 --trace t.csv").out, "not homed");
  const std::vector<double> x = trace_column("t.csv", 2);
  CHECK(x[100] - x[150] == doctest::Approx(10 * 0.05));
}

TEST_CASE_FIXTURE(RunShop, "jog follows a scripted wheel") {
  write_machine("[wheel]\naxis = 'y'\n[simulation.wheel]\ntimes = [0.1, 2]\nclicks = [0, -30]\n");
  CHECK_HAS(expect(0, "kerf jog --machine m.toml --step 0.1").out, "X0.000 Y-3.000 Z0.000");
}

TEST_CASE_FIXTURE(RunShop, "keys jog the machine through a pseudo-terminal") {
  write_machine();
  PseudoTerminal terminal(*this, jog_by_keys);
  terminal.await("X0.000 Y0.000 Z0.000");
  CHECK_FALSE(terminal.echoes());
  terminal.type("\x1b[C");
  terminal.await("X0.100 Y0.000 Z0.000");
  terminal.type("\x1b[1;5B]\x1b[6");  // An unknown key, a larger step, and half of Page Down.
  terminal.await("step 1 ");
  terminal.type("~");
  terminal.await("X0.100 Y0.000 Z-1.000");
  terminal.type("0y-");
  terminal.await("Y-1.000 Z-1.000");
  terminal.type("q");
  terminal.await("Now at X0.100 Y-1.000 Z-1.000");
  CHECK(terminal.end_by(0) == 0);
  CHECK(terminal.echoes());
}

TEST_CASE_FIXTURE(RunShop, "the terminal is restored however jog ends") {
  write_machine();
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGSEGV, SIGKILL}) {
    CAPTURE(signal);
    expect(0, "rm -f s.json");
    PseudoTerminal terminal(*this, jog_by_keys);
    terminal.await("step 0.1");
    REQUIRE_FALSE(terminal.echoes());
    CHECK(terminal.end_by(signal) != 0);
    CHECK(terminal.comes_to_echo());
  }
}

}  // namespace kerf

// What a run shows as it goes, and its keys.
#include "pseudo_terminal.hpp"
#include "workshop.hpp"

namespace kerf {
namespace {

const std::string run_part = "kerf run part.nc --machine lag.toml ";

/// Runs session.sh on a terminal, at which keys.sh types.
const std::string type_keys_into_session =
    "bash keys.sh | script -qec 'exec bash session.sh' /dev/null";

/// A shell function that waits, for a minute at most, until `events` has a line like its argument.
const std::string define_await =
    "await() { while ((SECONDS < 60)); do grep -qsE \"$1\" events && return; sleep 0.02; done; "
    "exit 9; "
    "}; ";

TEST_CASE_FIXTURE(Workshop,
                  "--events tells of the start, of each tenth of a second and of the end") {
  write_program("part.nc", "G1 X100 F3000");
  const auto events = expect(0, run_part + "--events").out.lines();
  REQUIRE(events.size() > 20);
  CHECK(events.front().text_at("/event") == "start");
  CHECK(events.back().text_at("/exit") == "0");
  CHECK(events.back().number_at("/summary/end/x") == doctest::Approx(100));

  const Text& cruising = events.at(10);
  CHECK(cruising.number_at("/t") - events.at(9).number_at("/t") == doctest::Approx(0.1));
  CHECK(cruising.text_at("/state") == "moving");
  CHECK(cruising.number_at("/line") == 2);
  CHECK(cruising.number_at("/feed") == 3000);
  // The rest at 50 mm/s, and then a little for braking and for the lag to die away.
  const double at_feed_s = (100 - cruising.number_at("/position/x")) / 50;
  CHECK(cruising.number_at("/time_left_s") > at_feed_s);
  CHECK(cruising.number_at("/time_left_s") < at_feed_s + 0.25);
}

TEST_CASE_FIXTURE(Workshop, "a reader of events that stalls or leaves does not disturb the run") {
  write_program("part.nc", "G1 X10 F6");  // A thousand statuses: more than a pipe holds.
  // The trace appears when the run is over, and nothing is read until then.
  const auto late =
      expect(0, define_await + run_part + "--events --trace events | (await ^t,; cat)").out.lines();
  CHECK(late.size() < 900);
  CHECK(late.back().number_at("/summary/cycle_time_s") == doctest::Approx(100).epsilon(0.002));
  CHECK(late.at(late.size() - 2).number_at("/position/x") == doctest::Approx(10).epsilon(0.001));

  write_program("part.nc", "G1 X10 F600");
  expect(0, run_part + "--events --trace t.csv | true");
  CHECK(std::stod(read("t.csv").rows().back().at("x")) == doctest::Approx(10).epsilon(0.0002));
}

TEST_CASE_FIXTURE(Workshop, "nor does a reader of messages that stalls, and it misses none") {
  std::string body = "G91 G1 F600";  // More than a pipe holds, with seconds of path still to go.
  for (int step = 0; step < 800; ++step) body += "\nX0.002 (MSG, " + std::string(200, 'm') + ")";
  write_program("part.nc", body + "\nX20");
  const Text said = expect(0, define_await + run_part +
                                  "--realtime --events 2>&1 >events | (await '\"x\":21.6'; cat)")
                        .out;
  CHECK(said.count("mmm\n") == 800);
}

TEST_CASE_FIXTURE(Workshop, "keys hold, resume and override a run, and the terminal is restored") {
  write_program("part.nc", "G1 X400 F600");
  write("keys.sh", define_await + R"(
    await '"feed":600,';               printf -- '-----'
    await '"feed":300,.*"override":0.5'; printf ' '
    await '"held".*"feed":0,';         printf '=++\n'
    await '"feed":720,';               printf '\003'
    await '"end"')");
  write("session.sh", "trap : INT; stty -g >before; " + run_part +
                          "--realtime --events >events; echo $? >status; stty -g >after");
  const Text screen = expect(0, type_keys_into_session).out;
  CHECK(read("status") == "130\n");
  CHECK_HAS(screen, "F300 50%  error 0.000  X");
  CHECK_HAS(screen, "HELD  line 2");
  CHECK_FALSE(screen.has("-----"));
  CHECK(read("before") == read("after"));
}

TEST_CASE_FIXTURE(Workshop, "the terminal is restored after a run has crashed or been killed") {
  write_program("part.nc", "G1 X400 F60");
  for (const int signal : {SIGSEGV, SIGKILL}) {
    CAPTURE(signal);
    PseudoTerminal terminal(*this, "run part.nc --machine lag.toml --realtime");
    terminal.await("Space holds");
    REQUIRE_FALSE(terminal.echoes());
    CHECK(terminal.end_by(signal) != 0);
    CHECK(terminal.comes_to_echo());
  }
}

TEST_CASE_FIXTURE(Workshop, "events say what a run waits for, and count the time down to 0") {
  write_program("part.nc", "G4 P0.3\nM0\nG1 X0.1 F60");
  write("keys.sh", define_await + R"(
    await '"event":"start"'; printf -- '---------'
    await '"waiting_for":"line 3: paused"'; printf ' '
    await '"held"'; printf '\n'
    while ((SECONDS < 60)) && ! tail -n 1 events | grep -q '"waiting"'; do sleep 0.02; done
    printf '\n'; await '"end"')");
  write("session.sh", run_part + "--realtime --events >events");
  const Text screen = expect(0, type_keys_into_session).out;
  CHECK(screen.count("line 3: paused; press Enter") == 2);
  const auto events = read("events").lines();
  CHECK(events.at(events.size() - 2).text_at("/state") == "finished");
  CHECK(events.at(events.size() - 2).number_at("/time_left_s") == 0);
}

}  // namespace
}  // namespace kerf

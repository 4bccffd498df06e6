#include <cmath>

#include "pseudo_terminal.hpp"
#include "workshop.hpp"

namespace kerf {
namespace {

const std::string run_part = "kerf run part.nc --machine lag.toml ";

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
  const Text screen = expect(0, "bash keys.sh | script -qec 'exec bash session.sh' /dev/null").out;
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

TEST_CASE_FIXTURE(Workshop, "the command that an interrupted run prints finishes the part") {
  // Relative to wherever it begins, so that a restart from the wrong place would show.
  write_program("it's a part.nc", "G91 G0 Z5\nM3 S900\nG1 Z-6 F600\nX20\nY20\nX-5");
  write("m.toml", read("lag.toml") + "[[simulation.event]]\ntime = 3.7\ninput = \"estop\"\n");
  const Text said = expect(4, "kerf run it*.nc --machine m.toml --start X7 --format=json").err;
  const std::string command = said.substr(said.find("to resume: ") + 11);
  CHECK_HAS(Text{command}, "--from-line 6 --began-at X7,Y0,Z0 --start X27,");

  write("m.toml", read("lag.toml"));
  const Outcome resumed = expect(0, command);
  CHECK_HAS(resumed.err, "G91 G54 G64 F600 T0 S900 M3 M9");
  CHECK_HAS(resumed.err, "up to Z5.000, across, and down at 600 mm/min to X27.000 Y0.000 Z-1.000");
  CHECK(resumed.out.number_at("/cut_length_mm") == doctest::Approx(6 + 20 + 5));
  CHECK(std::abs(resumed.out.number_at("/end/x") - 22) < 0.002);
  CHECK(std::abs(resumed.out.number_at("/end/y") - 20) < 0.002);
}

TEST_CASE_FIXTURE(Workshop, "a run that stops in or after a probe move is resumed at that move") {
  write_program("part.nc", "G1 X10 F600\nG38.2 Z-20\nG1 X50");
  for (const char* time_s : {"1.5", "3"}) {
    write("m.toml", read("lag.toml") + "[simulation.z]\nprobe_below = -10\n" +
                        "[[simulation.event]]\ninput = 'estop'\ntime = " + time_s);
    const Outcome stopped = expect(4, "kerf run part.nc --machine m.toml --format csv");
    CHECK_HAS(stopped.err, "--from-line 3 ");
    CHECK(stopped.err.has("probe again") == (time_s == std::string("3")));
    CHECK(stopped.out.rows().at(0).at("length_mm") == "10");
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
  const Text screen = expect(0, "bash keys.sh | script -qec 'exec bash session.sh' /dev/null").out;
  CHECK(screen.count("line 3: paused; press Enter") == 2);
  const auto events = read("events").lines();
  CHECK(events.at(events.size() - 2).text_at("/state") == "finished");
  CHECK(events.at(events.size() - 2).number_at("/time_left_s") == 0);
}

TEST_CASE_FIXTURE(Workshop, "a restart that is in doubt moves nothing") {
  write_program("part.nc", "G92 X0\nG1 X10 F600\nX20");
  CHECK_HAS(expect(2, run_part + "--from-line 4 --strict").err, "--began-at");
  CHECK_HAS(expect(2, run_part + "--from-line 40").err, "never comes to line 40");
  CHECK_HAS(expect(2, run_part + "--from-line N40").err, "not its N word");
  CHECK_HAS(expect(2, run_part + "--from-line 4 --began-at Z900").err, "outside the travel");
}

TEST_CASE_FIXTURE(Workshop, "the report of a run lays the measured path over the predicted one") {
  write_program("part.nc", "G1 X20 F3000\nY20");
  expect(0, run_part + "--report r.html --plot p.svg");
  const Text page = read("r.html");
  const int close_ups = page.count("<figure>");
  CHECK(close_ups >= 1);
  CHECK(page.count("<polyline class='measured'") == close_ups);
  CHECK(page.count("<polyline class='predicted'") == close_ups);
  CHECK(page.count("<polygon class='measured'") == 2);
  CHECK(page.has(R"("measured":{"worst":)"));
  expect(0, "xmllint --noout p.svg");
}

TEST_CASE_FIXTURE(Workshop, "the report of a run that is cut short shows how far it got, and why") {
  write_program("part.nc", "G1 X20 F600\nY20");
  for (const auto& [time_s, line] : {std::pair{"0", ""}, {"3", "3"}}) {
    write("m.toml", read("lag.toml") + "[[simulation.event]]\ninput = 'estop'\ntime = " + time_s);
    expect(4, "kerf run part.nc --machine m.toml --report r.html --plot p.svg");
    CHECK_HAS(read("r.html"), std::string("Stopped</dt><dd class='bad'>at line ") + line);
    CHECK_HAS(read("r.html"), ": e-stop");
    expect(0, "xmllint --noout p.svg && ! grep -wiE 'nan|inf' p.svg r.html");
  }
  CHECK_HAS(expect(4, "kerf run part.nc --machine m.toml --report /dev/full").err, "No space left");
}

TEST_CASE_FIXTURE(Workshop, "the first close-up is of the worst measured place, even on a helix") {
  write_program("part.nc", "G3 X0 Y0 Z-2 I5 P4 F1200");
  write("m.toml", read("lag.toml") + "[[simulation.event]]\njam = 'x'\ntime = 4.9");
  expect(4, "kerf run part.nc --machine m.toml --report r.html");
  const Text page = read("r.html");
  const auto figure_after = [&](const std::string& words) {
    return std::stod(page.substr(page.find(words) + words.size(), 20));
  };
  CHECK(figure_after("'key measured'>measured ") > 1);
  CHECK(figure_after("'key measured'>measured ") == figure_after("Measured</dt><dd class='bad'>"));
}

TEST_CASE_FIXTURE(Workshop, "a run's rows have the error that each corner would have unprotected") {
  std::string body = "G91 F3000";
  for (int lap = 0; lap < 80; ++lap) body += "\nG1 X4\nY4\nX-4\nY-4";
  write_program("part.nc", body);
  const auto rows = expect(0, run_part + "--format csv").out.rows();
  REQUIRE(rows.size() >= 320);
  // Both axes trail by 50 mm/s ÷ 40/s, so the corner is missed by a good part of 1.25 mm.
  const auto dry = expect(0, "kerf dry-run part.nc --machine lag.toml --format csv").out.rows();
  REQUIRE(dry.size() == rows.size());
  CHECK(std::stod(rows[300].at("error_unprotected_mm")) > 1.25 / 8);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    CHECK(rows[row].at("error_unprotected_mm") == dry[row].at("error_unprotected_mm"));
    CHECK(std::stod(rows[row].at("error_mm")) <= 0.02);
  }
}

}  // namespace
}  // namespace kerf

// Spindle, coolant, tools, declared M codes, messages, probing and being moved by other hands.
#include <numbers>

#include "reading.hpp"

namespace kerf::test {
namespace {

/// Reads a program move by move, as `run` does.
struct Stepping {
  explicit Stepping(const std::string& lines) : reader(program_of(lines), machine, {}, {}) {}

  Move next(MoveKind kind) {
    const Move* move = reader.next();
    while (move != nullptr && move->kind != kind) move = reader.next();
    REQUIRE(move != nullptr);
    return *move;
  }

  Machine machine = open_machine();
  MoveReader reader;
};

TEST_CASE("the words of a block take effect in the standard's order") {
  CHECK(run("M0 G0 X1 G4 P2 M8 M3 S9 M6 T4 (MSG,go)").path() ==
        "'go', tool 4, spindle cw, coolant flood, dwell 2, rapid X1, pause");
}

TEST_CASE("outputs travel with the moves, and end with the program") {
  const Reading reading = run("T1 M6|M3 S500 M7 M8|T2 G0 X1");
  const Outputs cutting = reading.motions().at(0).outputs;
  CHECK((cutting.tool == 1 && cutting.spindle_rpm == 500 && cutting.mist && cutting.flood));
  const Outputs last = reading.moves.back().outputs;
  CHECK((last.spindle == SpindleTurn::off && !last.mist && !last.flood));
  CHECK(run("M3|T0 M6").path() == "spindle cw, spindle off, tool 0");
  CHECK(run("M61 Q3|G0 X1").motions().at(0).outputs.tool == 3);
}

TEST_CASE("the spindle gets its time to spin up, except with a tap in the hole") {
  Setup setup;
  setup.machine.spindle.spin_up_s = 3;
  std::vector<double> waits_s;
  for (const Move& move : run("M3|G84 R0 Z-1 F9|M5", setup).all(MoveKind::spindle)) {
    waits_s.push_back(move.dwell_s);
  }
  CHECK(waits_s == std::vector<double>{3, 0, 3, 0});
}

TEST_CASE("only optional stops can be skipped") {
  CHECK(run("M1|M0").path() == "optional pause, pause");
  CHECK(run("M1|M0", {.options = {.skip_optional_stops = true}}).path() == "pause");
}

TEST_CASE("a laser's repeated M3 changes the power without a stop") {
  const Reading reading = run("M3 S0|G1 X1 F100 M3 S900|X2 M3 S900");
  CHECK(reading.path() == "spindle cw, speed 900, line X1, line X2");
  CHECK(!reading.moves.at(1).needs_rest());
}

TEST_CASE("declared M codes become events, and others are reported") {
  Setup setup;
  setup.machine.program.m_codes = {{10, {}}, {101, {.action = DeclaredMCode::Action::run_command}}};
  const Reading reading = run("M10|G0 X1 M101 P7|M11 P1|M11", setup);
  CHECK(reading.path() == "M101, rapid X1");
  CHECK(reading.moves.at(0).needs_rest());
  CHECK(reading.warnings.size() == 1);
  CHECK(reading.warns("M11 is not declared"));
  setup.options.require_declared = true;
  check_refusals({{"G0 X1 M11", "1:7: M11 is not declared"}}, setup);
}

TEST_CASE("a tool is missing only if the machine has a table") {
  Setup setup{.options = {.require_declared = true}};
  CHECK(run("T7 M6 G43 H7", setup).warnings.empty());
  setup.machine.program.tools = {{1, {}}};
  check_refusals(
      {{"T7", "1:1: tool 7 is not in"}, {"G43 H7", "1:5: tool 7"}, {"G41 D7", "1:5: tool 7"}},
      setup);
  setup.options.require_declared = false;
  CHECK(run("T7 M6", setup).warns("tool 7"));
}

TEST_CASE("messages show parameters, and no control character") {
  CHECK(run("#1=2.5 #<n>=3|( Msg , #1 )|(print,#1 of #<N>, # #<no>)|(note, no message)").path() ==
        "'#1 ', '2.5 of 3, # (not set)'");
  CHECK(run("(MSG,a\x1B[2J\x07\xC2\x9B\x9B \xC3\x98)").path() ==
        "'a\uFFFD[2J\uFFFD\uFFFD\uFFFD \xC3\x98'");
  check_refusals({{"#1=4|(ABORT,size #1)", "2:0: the program aborts: size 4"},
                  {"G0 X#<a\x1B>", "#<a\uFFFD> has not"}});
}

TEST_CASE("each probe code says what ends its move") {
  std::vector<Probe> probes;
  for (const Move& move :
       run("G0 Z1|G38.2 Z-1 F9|G38.3 Z-2|G38.4 Z-3|G38.5 Z-4|G0|G31 Z-5|Z0").motions()) {
    probes.push_back(move.probe);
  }
  using enum Probe;
  CHECK(probes == std::vector{none, contact, contact_if_any, contact_lost, contact_lost_if_any,
                              contact_if_any, none});
  CHECK(run("G38.2 Z-4 F9|G0 X#5070 Z[#5063 + 1]").path() == "probe Z-4, rapid X1 Z-3");
  check_refusals({{"G38.2 Z0 F9", "no length"}, {"G38.2 Z-1", "no feed"}});
}

TEST_CASE("after a probe the program goes on from where the machine stopped") {
  Stepping steps("G10 L2 P1 Z-10|G43.1 Z4|G38.2 Z-20 F50|G0 X#5063 Y#5070|G38.3 Z-20|G0 Y#5070");
  CHECK(steps.next(MoveKind::line).path_mode == PathMode::exact_stop);
  steps.reader.finish_probe({0, 0, -8.25}, Position{0, 0, -8});
  const Move after = steps.next(MoveKind::rapid);
  CHECK(after.start == Position{0, 0, -8.25});
  CHECK(after.end == Position{-2, 1, -8.25});
  steps.reader.finish_probe(steps.next(MoveKind::line).end, std::nullopt);
  CHECK(steps.next(MoveKind::rapid).end == Position{-2, 0, -26});
}

TEST_CASE("the rest of a block starts where a tool change left the machine") {
  Stepping steps("G43.1 Z4|T1 M6 M8 G91 G0 X1|G90 Z0");
  steps.next(MoveKind::tool_change);
  steps.reader.resynchronize({50, 0, 30});
  CHECK(steps.next(MoveKind::coolant).start == Position{50, 0, 30});
  CHECK(steps.next(MoveKind::rapid).end == Position{51, 0, 30});
  CHECK(steps.next(MoveKind::rapid).end == Position{51, 0, 4});
}

TEST_CASE("a position that is only rounded to steps does not spoil a full circle") {
  Stepping steps("M0|G2 X0 Y0 I5 F100");
  steps.next(MoveKind::pause);
  steps.reader.resynchronize({0, -0.0005});
  CHECK(steps.next(MoveKind::rapid).start == Position{0, -0.0005});
  CHECK(steps.next(MoveKind::arc).arc.sweep_rad == doctest::Approx(-2 * std::numbers::pi));
}

TEST_CASE("a machine that is moved under cutter compensation goes no further") {
  Stepping steps("G41.1 D2 G1 X10 F100|M0|Y10|G40");
  steps.next(MoveKind::pause);
  steps.reader.resynchronize({50, 0, 0});
  CHECK(steps.reader.next() == nullptr);
  CHECK(steps.reader.failed());
}

}  // namespace
}  // namespace kerf::test

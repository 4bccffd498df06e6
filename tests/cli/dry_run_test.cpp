#include <algorithm>
#include <cmath>
#include <numbers>

#include "workshop.hpp"

namespace kerf {
namespace {

using doctest::Approx;
using std::numbers::pi;

/// From rest to rest at 1000 mm/s², to within the few periods that a sampled plan may differ by.
Approx trapezoid_s(double length_mm, double speed_mm_s) {
  return Approx(length_mm / speed_mm_s + speed_mm_s / 1000).epsilon(0.003);
}

TEST_CASE_FIXTURE(Workshop, "the summary has the time, lengths, end and bounds of the geometry") {
  write_program("line.nc", "G1 X100 F3000");
  const Text line = expect(0, "kerf dry-run - --machine ideal.toml --format json <line.nc").out;
  CHECK(line.number_at("/cycle_time_s") == trapezoid_s(100, 50));
  CHECK(line.number_at("/ideal_time_s") == 2);
  CHECK(line.number_at("/tolerance_mm") == 0.02);
  CHECK(line.text_at("/within_tolerance") == "true");
  CHECK(line.text_at("/warnings") == "[]");

  write_program("arc.nc", "G0 X30 Y40\nM3 S1000\nG2 X50 Y40 I10 F1200");
  const Text arc = expect(0, "kerf dry-run arc.nc --machine ideal.toml --format json").out;
  CHECK(arc.number_at("/moves") == 2);
  CHECK(arc.number_at("/rapid_length_mm") == 50);
  CHECK(arc.number_at("/cut_length_mm") == Approx(10 * pi));
  CHECK(arc.text_at("/end") == R"({"x":50.0,"y":40.0,"z":0.0})");
  CHECK(arc.text_at("/bounds") == R"({"x":[0.0,50.0],"y":[0.0,50.0],"z":[0.0,0.0]})");
}

TEST_CASE_FIXTURE(Workshop, "a program without motion has a summary too") {
  write_program("idle.nc", "G4 P1.5");
  const Text summary = expect(0, "kerf dry-run idle.nc --format json --report r.html").out;
  CHECK(summary.number_at("/cycle_time_s") == Approx(1.5).epsilon(0.001));
  CHECK(summary.number_at("/moves") == 0);
  CHECK(summary.number_at("/tolerance_mm") == 0.02);
}

TEST_CASE_FIXTURE(Workshop, "a stop to empty the look-ahead is told of, by line") {
  write_program("dust.nc", "G91 G1 F6000\no1 repeat [20000]\nX0.0005 S1\nY0.0005 S2\no1 endrepeat");
  const Text said = expect(0, "kerf dry-run dust.nc --machine ideal.toml").err;
  CHECK(said.has("dust.nc:"));
  CHECK(said.has("because the look-ahead is full"));
}

TEST_CASE_FIXTURE(Workshop, "--tolerance wins over G64 P, which wins over the machine file") {
  write_program("a.nc", "G64 P0.1\nG1 X20 F3000\nY20");
  const std::string command = "kerf dry-run a.nc --machine lag.toml --format json";
  const Text programmed = expect(0, command).out;
  CHECK(programmed.number_at("/tolerance_mm") == 0.1);
  CHECK(programmed.number_at("/max_error_mm") > 0.02);
  const Text given = expect(0, command + " --tolerance 0.005").out;
  CHECK(given.number_at("/tolerance_mm") == 0.005);
  CHECK(given.number_at("/max_error_mm") <= 0.005);
}

TEST_CASE_FIXTURE(Workshop, "an unprotected circle shrinks by the formula, and gives exit 3") {
  write_program("circle.nc", "G2 I10 P2 F3000");
  const double shrink_mm = 10 * (1 - 1 / std::hypot(1, 50.0 / 10 / 40));
  const std::string command = "kerf dry-run circle.nc --machine lag.toml ";

  const Text off = expect(3, command + "--corners off --format json").out;
  CHECK(off.number_at("/max_error_mm") / shrink_mm == Approx(1).epsilon(0.02));
  CHECK(off.number_at("/max_error_line") == 2);
  CHECK(off.text_at("/within_tolerance") == "false");
  CHECK_HAS(expect(3, command + "--corners off").out, "at line 2, OVER the tolerance of 0.02 mm");

  const auto row = expect(0, command + "--format csv").out.rows().at(0);
  CHECK(std::stod(row.at("error_unprotected_mm")) / shrink_mm == Approx(1).epsilon(0.02));
  CHECK(std::stod(row.at("error_mm")) <= 0.02);
  const Text text = expect(0, command).out;
  CHECK_HAS(text, "Unprotected  0.07");
  CHECK_HAS(text, "of 3000  G2 I10 P2 F3000");
}

TEST_CASE_FIXTURE(Workshop, "the CSV has a row for each move, and its times add up") {
  const std::string arguments = " examples/parts/gear.nc --machine lag.toml ";
  const auto rows = expect(0, "kerf dry-run --format csv" + arguments).out.rows();
  const auto off = expect(3, "kerf dry-run --format csv --corners off" + arguments).out.rows();
  const auto moves = expect(0, "kerf moves" + arguments).out.lines();
  REQUIRE(rows.size() == moves.size());
  REQUIRE(off.size() == moves.size());
  double time_s = 0;
  for (std::size_t index = 0; index < rows.size(); ++index) {
    CHECK(rows[index].at("line") == moves[index].text_at("/line"));
    CHECK(rows[index].at("kind") == moves[index].text_at("/kind"));
    CHECK(rows[index].at("error_unprotected_mm") == off[index].at("error_mm"));
    time_s += std::stod(rows[index].at("time_s"));
  }
  const Text summary = expect(0, "kerf dry-run --format json" + arguments).out;
  CHECK(time_s == Approx(summary.number_at("/cycle_time_s")));
}

TEST_CASE_FIXTURE(Workshop, "the trace starts at --start and has a row for each period") {
  write_program("a.nc", "G1 X25 F3000");
  const Text summary =
      expect(0,
             "kerf dry-run a.nc --machine lag.toml --start 'X5 z=-2' --trace t.csv --format json")
          .out;
  const Text trace = read("t.csv");
  CHECK(trace.starts_with(
      "t,line,cmd_x,cmd_y,cmd_z,x,y,z\n"
      "0.000000000,0,5.000000000,0.000000000,-2.000000000,5.000000000,0.000000000,-2.000000000\n"));
  const auto rows = trace.rows();
  CHECK(std::ssize(rows) - 1 == std::lround(summary.number_at("/cycle_time_s") / 0.001));
  CHECK(std::stod(rows.back().at("x")) == Approx(25).epsilon(0.00005));
  // In the cruise the tool trails its command by v / Kp, less half a period.
  const auto& cruising = rows.at(300);
  CHECK(cruising.at("t") == "0.300000000");
  CHECK(cruising.at("line") == "2");
  CHECK(std::stod(cruising.at("cmd_x")) - std::stod(cruising.at("x")) ==
        Approx(50 * (1.0 / 40 - 0.0005)).epsilon(0.002));

  const auto six_axes = expect(0, "kerf dry-run a.nc --trace -").out.lines();
  CHECK(six_axes.front() == "t,line,cmd_x,cmd_y,cmd_z,x,y,z,cmd_a,cmd_b,cmd_c,a,b,c");
  CHECK(six_axes.back().count(",") == 13);
}

TEST_CASE_FIXTURE(Workshop, "--state gives the start and the offsets, and is never written") {
  write_program("zero.nc", "G0 X40\nG10 L20 P1 X-360");
  write_program("a.nc", "G0 X10\nG10 L2 P1 X7");
  write_program("far.nc", "G0 X200");
  const std::string with_state = " --machine ideal.toml --state state.json";
  expect(2, "kerf dry-run a.nc" + with_state);
  expect(0, "kerf run zero.nc" + with_state);
  const Text before = read("state.json");
  const Text summary = expect(0, "kerf dry-run a.nc --format json" + with_state).out;
  CHECK(summary.text_at("/bounds/x") == "[40.0,410.0]");
  CHECK_HAS(expect(1, "kerf check far.nc" + with_state).err, "X600");
  expect(2, "kerf dry-run a.nc --trace state.json" + with_state);
  CHECK(read("state.json") == before);
}

TEST_CASE_FIXTURE(Workshop, "only check reads a real machine's state unasked") {
  write(".local/state/kerf/state.json", "damaged");
  const std::string arguments =
      " examples/parts/gear.nc --machine examples/machines/pi-router.toml";
  CHECK_HAS(expect(2, "kerf check" + arguments).err, "state.json cannot be used");
  CHECK_HAS(expect(0, "kerf moves" + arguments).out, "program_end");
}

TEST_CASE_FIXTURE(Workshop, "time is broken down by tool") {
  write_program("a.nc", "T1 M6\nG1 X100 F3000\nT7 M6\nG1 X40 F1200");
  const Text summary = expect(0, "kerf dry-run a.nc --machine ideal.toml --format json").out;
  CHECK(summary.number_at("/tools/0/time_s") == trapezoid_s(100, 50));
  CHECK(summary.number_at("/tools/1/tool") == 7);
  CHECK(summary.number_at("/tools/1/time_s") == trapezoid_s(60, 20));
  CHECK(summary.number_at("/tools/1/cut_length_mm") == 60);
  CHECK_HAS(expect(0, "kerf dry-run a.nc --machine ideal.toml").out, "\nT7 ");

  const Text many = expect(0, "printf 'T%d M6\\nG4 P1.\\n' {1..1200} | kerf dry-run -").out;
  CHECK(many.count("\nT") == 1000 + 1);  // And the heading.
  CHECK_HAS(many, "others  3 min 20.");
}

TEST_CASE_FIXTURE(Workshop, "the lines that cost most come first") {
  // A stop from v at both ends costs v / a.
  write_program("a.nc", "G61.1\nG1 X5 F1200\nX55 F6000\nX75 F3000");
  const Text summary = expect(0, "kerf dry-run a.nc --machine ideal.toml --format json").out;
  CHECK(summary.text_at("/costly_lines/0/source") == "X55 F6000");
  CHECK(summary.number_at("/costly_lines/0/lost_s") == Approx(0.1).epsilon(0.005));
  CHECK(summary.number_at("/costly_lines/1/line") == 5);
  CHECK(summary.number_at("/costly_lines/2/line") == 3);
}

TEST_CASE_FIXTURE(Workshop, "several programs give a row each, and a fault in one stops no other") {
  write_program("a.nc", "G1 X100 F3000");
  write_program("bad.nc", "G1 X1000 F3000");
  write_program("c.nc", "G1 X50 F3000");
  const std::string command = "kerf dry-run a.nc bad.nc c.nc --machine ideal.toml ";
  const auto lines = expect(1, command + "--format json").out.lines();
  REQUIRE(lines.size() == 3);
  CHECK(lines[0].number_at("/cycle_time_s") == trapezoid_s(100, 50));
  CHECK(lines[1].number_at("/error/line") == 2);
  CHECK(lines[2].text_at("/program") == "c.nc");
  CHECK_HAS(expect(1, command).out, "REFUSED at line 2");

  const auto rows =
      expect(0, "kerf dry-run a.nc c.nc --machine ideal.toml --format csv").out.rows();
  REQUIRE(rows.size() == 2);
  CHECK(std::stod(rows[1].at("cycle_time_s")) == trapezoid_s(50, 50));
}

TEST_CASE_FIXTURE(Workshop, "--compare shows what separate dry runs would") {
  write_program("a.nc", "G1 X20 F3000\nY20\nG3 X0 Y20 I-10");
  const std::string command = "kerf dry-run a.nc --machine lag.toml ";
  const auto rows = expect(0, command + "--compare --format json").out.lines();
  REQUIRE(rows.size() == 9);
  std::string seen;
  for (const Text& row : rows) {
    const std::string settings =
        "--corners " + row.text_at("/corners") + " --tolerance " + row.text_at("/tolerance_mm");
    seen += row.text_at("/corners") + " " + row.text_at("/tolerance_mm") + ", ";
    const Text alone = shell(command + "--format json " + settings).out;
    CHECK(row.number_at("/cycle_time_s") == alone.number_at("/cycle_time_s"));
    CHECK(row.number_at("/max_error_mm") == alone.number_at("/max_error_mm"));
  }
  CHECK(seen ==
        "auto 0.02, clamp 0.02, slowdown 0.02, delay 0.02, off 0.02, "
        "auto 0.005, auto 0.01, auto 0.04, auto 0.1, ");
  CHECK(expect(0, command + "--compare").out.count("OVER") == 1);
}

TEST_CASE_FIXTURE(Workshop, "moves gives motion and events in machine coordinates") {
  write_program("a.nc", "G10 L2 P1 X100\nG0 X0.5 Y-0.025\nG20 G18 G2 I0.5 P2 F10\nG4 P2\nM3 S900");
  const auto lines = expect(0, "kerf moves a.nc --machine ideal.toml").out.lines();
  REQUIRE(lines.size() >= 5);
  CHECK(lines[0] == R"({"line":3,"kind":"rapid","end":{"x":100.5,"y":-0.025,"z":0},"feed":null})");
  CHECK(lines[1] == R"({"line":4,"kind":"arc","end":{"x":100.5,"y":-0.025,"z":0},"feed":254,)"
                    R"("plane":"zx","center":{"z":0,"x":113.2},"turns":-2})");
  CHECK(lines[2] == R"({"line":5,"kind":"dwell","seconds":2})");
  CHECK(std::count(lines.begin(), lines.end(),
                   R"({"line":6,"kind":"spindle","turn":"cw","rpm":900})") == 1);
  CHECK(lines.back().text_at("/kind") == "program_end");
}

}  // namespace
}  // namespace kerf

#include "cli/terminal/diagnostics.hpp"

#include "workshop.hpp"

namespace kerf {
namespace {

TEST_CASE("the caret stands under its character, whatever comes before it") {
  const Diagnostic diagnostic{.file = "a.nc",
                              .line = 12,
                              .column = 8,
                              .message = "no good",
                              .source_line = "(Ø\x1b)\t Q1",
                              .hint = "mend it"};
  CHECK(format_diagnostic(diagnostic, Painter()) ==
        "a.nc:12:8: error: no good\n"
        "   12 | (Ø\uFFFD)  Q1\n"
        "      |       ^\n"
        "hint: mend it\n");
}

TEST_CASE("a long line is cut to the part around the caret") {
  const std::string line = std::string(500, 'a') + "Q" + std::string(500, 'b');
  const auto lines =
      Text{format_diagnostic({.line = 1, .column = 501, .source_line = line}, Painter())}.lines();
  REQUIRE(lines.size() == 3);
  CHECK(lines[1].size() < 120);
  CHECK(lines[1].at(lines[2].find('^')) == 'Q');
}

TEST_CASE_FIXTURE(Workshop, "check is silent on a sound program and lists every fault of others") {
  write_program("good.nc", "G1 X10 F600");
  write_program("bad.nc", "G1 X1,5 F600\nG0 X2\nG0 X501");
  const Outcome good = expect(0, "kerf check good.nc --machine ideal.toml");
  CHECK((good.out + good.err).empty());

  const Text faults = expect(1, "kerf check bad.nc good.nc - --machine ideal.toml <bad.nc").err;
  for (const char* place : {"bad.nc:2:", "bad.nc:4:", "<stdin>:2:", "<stdin>:4:"}) {
    CHECK_HAS(faults, place);
  }
  CHECK(faults.count("error:") == 4);
  CHECK_HAS(expect(2, "kerf check gone.nc bad.nc").err, "bad.nc:2:");
}

TEST_CASE_FIXTURE(Workshop, "a program's fault gives exit 1 and no summary") {
  write_program("bulge.nc", "G0 X495\nG3 X495 Y20 J10 F600");
  const Outcome outcome = expect(1, "kerf dry-run bulge.nc --machine ideal.toml --format json");
  CHECK_HAS(outcome.err, "bulge.nc:3:");
  CHECK(outcome.out.empty());
  expect(1, "kerf moves bulge.nc --machine ideal.toml");
}

TEST_CASE_FIXTURE(Workshop, "a machine file's faults all get their line, and exit 2") {
  write("m.toml", "[motion]\ntolerence = 0.1\nperiod = 5\n" + read("ideal.toml").substr(26));
  const Text faults = expect(2, "kerf check examples/parts/gear.nc --machine m.toml").err;
  CHECK_HAS(faults, "m.toml:2:1: error: unknown key 'tolerence'");
  CHECK_HAS(faults, "'tolerance'");
  CHECK_HAS(faults, "m.toml:3:10: error: motion.period must be");
}

TEST_CASE_FIXTURE(Workshop,
                  "an undeclared M code is a warning, but an error in check or --strict") {
  write_program("a.nc", "G0 X1\nM123");
  const Outcome lenient = expect(0, "kerf dry-run a.nc --format json");
  CHECK_HAS(lenient.err, "warning:");
  CHECK(lenient.out.number_at("/warnings/0/line") == 3);
  expect(0, "kerf moves a.nc");
  for (const char* command : {"check", "dry-run --strict", "moves --strict"}) {
    CHECK_HAS(expect(1, std::string("kerf ") + command + " a.nc").err, "error:");
  }
}

TEST_CASE("past a hundred warnings, the log only counts") {
  DiagnosticLog log = DiagnosticLog::silent();
  for (int line = 1; line <= 5000; ++line) {
    log.report({.severity = Severity::warning, .line = line});
  }
  CHECK(log.warning_count() == 5000);
  CHECK(log.warnings().size() == 100);
  CHECK_FALSE(log.failed());
}

TEST_CASE_FIXTURE(Workshop, "colour goes to a terminal only, and a program's escapes never do") {
  const std::string escapes = "\x1b]0;title\a\xc2\x9b";
  write_program("good.nc", "G1 X10 F6000 (" + escapes + ")");
  write_program("bad" + escapes + ".nc", "G1 X1,5 (" + escapes + ")");
  const std::string commands =
      "kerf dry-run good.nc; kerf dry-run --format json *.nc; kerf check bad*";

  const Outcome piped = shell(commands);
  CHECK_HAS(piped.out, "]0;title");
  CHECK_HAS(piped.err, "]0;title");
  CHECK((piped.out + piped.err).find_first_of("\x1b\a\x9b") == std::string::npos);

  const Text screen = on_terminal(commands).out;
  CHECK_HAS(screen, "\x1b[1;31merror:");
  CHECK_FALSE(screen.has("\x1b]"));
  CHECK_FALSE(on_terminal("export NO_COLOR=1; " + commands).out.has("\x1b[1"));
}

TEST_CASE_FIXTURE(Workshop, "a long dry run shows a progress bar on a terminal, and removes it") {
  // The reader makes it long, on a computer of any speed.
  const std::string slow =
      "kerf dry-run examples/parts/gear.nc --trace - | (read; sleep 0.4; wc -l)";
  const Text screen = on_terminal(slow).out;
  CHECK_HAS(screen, "% examples/parts/gear.nc");
  CHECK(screen.rfind("\r\x1b[K") > screen.rfind('%'));
  CHECK(expect(0, slow).err.empty());
}

}  // namespace
}  // namespace kerf

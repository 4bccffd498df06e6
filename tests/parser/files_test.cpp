// Programs and subprograms on disk and in pipes.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "reading.hpp"

namespace kerf::test {
namespace {

TEST_CASE("what is read is what was opened, however the files change") {
  const Folder folder;
  const Program program = Program::open(folder.write("main.nc", "G0 X1\r\nM98 P2\r\nM2"));
  folder.write("2.nc", "G0 Y2\nM99");
  CHECK(read(program).path() == "rapid X1, rapid Y2");
  folder.write("main.nc", "G0 X9\nM2");
  folder.write("2.nc", "G0 Y9\nM99");
  CHECK(read(program).path() == "rapid X1, rapid Y2");
  CHECK(program.line_text(2) == "M98 P2");
  CHECK(program.line_text(4) == "");
}

TEST_CASE("loops and calls work from a pipe, as often as it is read") {
  std::array<int, 2> ends{};
  REQUIRE(::pipe(ends.data()) == 0);
  const std::string_view text = "M98 P1 L2\nM30\nO1\nG91 G0 X1.\nM99\n";
  REQUIRE(::write(ends[1], text.data(), text.size()) == std::ssize(text));
  ::close(ends[1]);
  const Program program = Program::open(fmt::format("/dev/fd/{}", ends[0]));
  ::close(ends[0]);
  CHECK(read(program).path() == "rapid X1, rapid X2");
  CHECK(read(program).path() == "rapid X1, rapid X2");
}

TEST_CASE("a program too long for memory reads the same, jumps included") {
  std::string text = "o1 repeat [2]\r\n";
  for (int line = 2; line <= 4000; ++line) {
    text += fmt::format("G0 X{} ({})\r\n", line, std::string(line % 700, '-'));
  }
  text += "o2 call\r\no1 endrepeat\r\nM2\r\no2 sub\r\nG0 X4004.5\r\no2 endsub";
  const Folder folder;
  const Program program = Program::open(folder.write("long.nc", text));
  const std::vector<Move> moves = read(program).motions();
  REQUIRE(moves.size() == 8000);
  CHECK(std::ranges::all_of(moves, [](const Move& move) {
    return std::ceil(move.end[axis_x]) == static_cast<double>(move.line);
  }));
  CHECK(program.line_text(3500) == "G0 X3500 ()");
}

TEST_CASE("subprograms are found beside the program and in the configured folders") {
  const Folder folder;
  folder.write("job/O0012.NC", "%\nO0012\nG0 X1.\nM99\n%");
  folder.write("job/Pocket.tap", "G0 Y2\nM99");
  folder.write("lib/lift.ngc", "o<lift> sub\nG0 Z#1\no<lift> endsub\nM2");
  Setup setup;
  setup.machine.program.subprogram_folders = {(folder.path / "lib").string()};
  const Reading reading = read(
      Program::open(folder.write("job/a.nc", "M98 P12\nM98 (pocket.tap)\no<Lift> call [3]\nM2")),
      setup);
  CHECK(reading.path() == "rapid X1, rapid Y2, rapid Z3");
  CHECK(reading.motions().at(0).line == 1);
  CHECK(reading.motions().at(2).line == 3);
  CHECK(run("o<lift> call [3]", setup).path() == "rapid Z3");
}

TEST_CASE("a fault in a subprogram names its file") {
  const Folder folder;
  const std::string sub = folder.write("5.nc", "G0 X1\nG0 X2,5\nM99");
  const Diagnostic error = read(Program::open(folder.write("a.nc", "M98 P5\nM2"))).errors.at(0);
  CHECK(error.file == sub);
  CHECK(error.line == 2);
  CHECK(error.source_line == "G0 X2,5");
}

TEST_CASE("no name leads out of the program's folder") {
  const Folder folder;
  const std::string outside = folder.write("secret.nc", "G0 X1\nM99");
  folder.write("job/notes.txt", "G0 X1\nM99");
  folder.write("job/7.nc", "M99");
  folder.write("job/O7.nc", "M99");
  std::filesystem::create_symlink(outside, folder.path / "job/link.nc");
  for (const Refused& refused :
       std::initializer_list<Refused>{{"M98 (../secret.nc)", "not found"},
                                      {"M98 (" + outside + ")", "not found"},
                                      {"o<../secret> call", "not found"},
                                      {"M98 (notes.txt)", "not found"},
                                      {"M98 (link.nc)", "leads out of its folder"},
                                      {"M98 P7", "could be this subprogram"}}) {
    const Reading reading = read(Program::open(folder.write("job/a.nc", refused.lines + "\nM2")));
    CHECK(reading.errors.at(0).message.c_str() == doctest::Contains(refused.expected.c_str()));
  }
}

TEST_CASE("a file that cannot be read says why") {
  const Folder folder;
  CHECK_THROWS_WITH_AS(Program::open((folder.path / "none.nc").string()),
                       doctest::Contains("No such file"), UnreadableProgram);
  CHECK_THROWS_WITH_AS(Program::open(folder.path.string()), doctest::Contains("Is a directory"),
                       UnreadableProgram);
}

}  // namespace
}  // namespace kerf::test

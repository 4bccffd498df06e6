// The programs in programs/, as moves.
#pragma once

#include <array>
#include <stdexcept>
#include <string>

#include "parser/move_reader.hpp"
#include "planner/support/scenario.hpp"

namespace kerf::test {

inline constexpr std::array program_names{"pocket", "stars",   "arcs",
                                          "chords", "surface", "profile"};

inline Scenario read_scenario(const std::string& name, const Machine& machine) {
  Scenario scenario{machine};
  const Program program = Program::open(KERF_BENCH_DIR "/programs/" + name + ".nc");
  MoveReader reader(program, machine, {},
                    [](const Diagnostic& fault) { throw std::runtime_error(fault.message); });
  while (const Move* move = reader.next()) scenario.moves.push_back(*move);
  return scenario;
}

}  // namespace kerf::test

// What keeps the look-ahead small. tests/bench/throughput measures the memory itself.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "planner/packed_moves.hpp"
#include "planner/planner.hpp"
#include "planner/shared_window.hpp"
#include "planner/support/dice.hpp"
#include "planner/support/verdict.hpp"

namespace kerf::test {
namespace {

std::vector<int> contents(const SharedWindow<int>& window) {
  std::vector<int> values;
  for (Index index = window.first(); index < window.end(); ++index) values.push_back(window[index]);
  return values;
}

TEST_CASE("a shared window and its copies change independently, each as a vector would") {
  SharedWindow<int> window;
  std::vector<int> expected;
  Dice dice(1);
  for (int round = 0; round < 300; ++round) {
    const SharedWindow<int> copy = window;
    const std::vector<int> copied = expected;
    const auto any_place = [&] {
      return static_cast<Index>(dice.between(0, static_cast<double>(expected.size() - 1)));
    };
    for (int value = 0; value < 40; ++value)
      expected.push_back(window.append() = 40 * round + value);
    Index place = any_place();
    expected[place] = window.edit(window.first() + place) = -1;
    place = any_place();
    window.insert(window.first() + place, -2);
    expected.insert(expected.begin() + place, -2);
    place = any_place();
    window.erase(window.first() + place);
    expected.erase(expected.begin() + place);
    place = std::ssize(expected) - any_place() / 8;
    window.discard_from(window.first() + place);
    expected.resize(place);
    place = any_place() / 4;
    window.forget_before(window.first() + place);
    expected.erase(expected.begin(), expected.begin() + place);

    REQUIRE(contents(window) == expected);
    REQUIRE(contents(copy) == copied);
  }
}

/// `move`, with one of its parts changed.
Move varied(Move move, Dice& dice) {
  const auto axis = static_cast<Axis>(dice.between(0, axis_count));
  const double number = dice.between(-100, 100);
  ++move.line;
  switch (static_cast<int>(dice.between(0, 8))) {
    case 0:
      move.start[axis] = number;
      break;
    case 1:
      move.end[axis] = number;
      break;
    case 2:
      move.arc.center[axis] = move.arc.sweep_rad = number;
      break;
    case 3:
      move.kind = static_cast<MoveKind>(axis);
      break;
    case 4:
      move.step = std::llround(move.feed_per_min = move.outputs.spindle_rpm = number);
      break;
    case 5:
      move.outputs.mist = number > 0;
      break;
    case 6:
      move.tolerance_mm = number > 80 ? std::optional(number) : std::nullopt;
      break;
    default:
      move.text = number > 80 ? std::make_shared<const std::string>("a message") : nullptr;
  }
  return move;
}

TEST_CASE("packed moves come out as they went in, from a copy too") {
  Dice dice(2);
  std::vector<Move> moves{Move{}};
  while (moves.size() < 5000) moves.push_back(varied(moves.back(), dice));
  PackedMoves packed;
  PackedMoves copy;
  for (const Move& move : moves) {
    if (packed.end() == 3000) (copy = packed).append(moves.front());
    packed.append(move);
  }
  packed.forget_before(1000);
  for (Index index = 1000; index < packed.end(); ++index) REQUIRE(packed[index] == moves[index]);
  for (Index index = 0; index < 3000; ++index) REQUIRE(copy[index] == moves[index]);
  CHECK(copy[3000] == moves.front());
}

/// Steps of half a micron along X and Y in turn, each with an S word.
Scenario fine_stairs(int steps) {
  Scenario scenario{servo_machine()};
  scenario.feed_per_min = 6000;
  for (int step = 0; step < steps; ++step) {
    scenario.line(scenario.end() + (step % 2 == 0 ? Position{0.0005} : Position{0, 0.0005}));
    scenario.event(MoveKind::spindle_speed);
  }
  return scenario;
}

TEST_CASE("moves that differ in a few numbers take a third of the memory at most") {
  PackedMoves packed;
  for (const Move& move : fine_stairs(10'000).moves) packed.append(move);
  CHECK(packed.bytes() < packed.end() * Index{sizeof(Move)} / 3);
}

TEST_CASE("a full look-ahead stops the plan, and the move's report says so") {
  constexpr std::int64_t most_bytes = 500'000;
  const Scenario scenario = fine_stairs(10'000);
  Planner planner(scenario.machine, {.most_bytes_ahead = most_bytes}, {});
  std::int64_t ahead = 0;
  std::int64_t most_ahead = 0;
  int stops = 0;
  int reported_stops = 0;
  for (const Move& move : scenario.moves) {
    planner.add(move);
    most_ahead = std::max(most_ahead, ++ahead);
    for (bool more = true; more;) {
      more = planner.next() != nullptr;
      for (; const MoveReport* report = planner.next_report(); --ahead) {
        reported_stops += report->fills_look_ahead ? 1 : 0;
      }
    }
    if (!planner.stops_for_memory()) continue;
    ++stops;
    CHECK(ahead == 0);
  }
  // Every other one is a motion, of which the planner needs at least the two ends.
  CHECK(most_ahead * Index{sizeof(Position)} < most_bytes);
  CHECK(stops > 0);
  CHECK(reported_stops == stops);
}

int memory_stops(Planner& planner, const std::vector<Move>& moves) {
  int stops = 0;
  for (const Move& move : moves) {
    planner.add(move);
    stops += planner.stops_for_memory() ? 1 : 0;
    while (planner.next() != nullptr) {
      while (planner.next_report() != nullptr) {
      }
    }
  }
  return stops;
}

TEST_CASE("the plan stops where moves come faster than a run's queue can hold them") {
  // Each move has at least a line number of its own, and a queue lasts at least a second.
  constexpr std::int64_t most_bytes = 200'000;
  const auto stops_at = [](double moves_per_s) {
    constexpr double feed_mm_s = 50;
    Scenario scenario{servo_machine()};
    scenario.feed_per_min = 60 * feed_mm_s;
    for (int move = 1; move <= 4 * moves_per_s; ++move) {
      scenario.line({move * feed_mm_s / moves_per_s});
    }
    Planner planner(scenario.machine,
                    {.most_bytes_ahead = 1'000'000'000, .most_bytes_queued = most_bytes}, {});
    return memory_stops(planner, scenario.moves);
  };
  CHECK(stops_at(most_bytes / 8.0) > 0);
  CHECK(stops_at(most_bytes / 200.0) == 0);
}

TEST_CASE("a slanted raster of 0.05 mm pixels at 500 mm/s does not fill the look-ahead") {
  Scenario scenario{servo_machine()};
  for (AxisSettings& axis : scenario.machine.axes) {
    axis.max_velocity = 500;
    axis.max_acceleration = 2500;
  }
  scenario.feed_per_min = 30'000;
  for (int pixel = 1; pixel <= 19'000; ++pixel) {
    scenario.line({0.04 * pixel, 0.03 * pixel});
    scenario.event(MoveKind::spindle_speed);
    scenario.moves.back().outputs.spindle_rpm = pixel % 256;
  }
  Planner planner(scenario.machine, {}, {});
  CHECK(memory_stops(planner, scenario.moves) == 0);
}

}  // namespace
}  // namespace kerf::test

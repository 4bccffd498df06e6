#include "planner/support/random_scenario.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "machine/model/arc_shape.hpp"
#include "planner/support/random_machine.hpp"

namespace kerf::test {
namespace {

/// Adds figures to a program. Their sizes are cut to what takes a moment at the present feed, but
/// for the odd move of up to a metre.
class Author {
 public:
  Author(Scenario& scenario, Dice& dice) : scenario_(scenario), dice_(dice) {}

  void add_figure() {
    change_modes();
    const int figure = dice_.below(20);
    if (figure < 6) return add_line();
    if (figure < 8) return add_reversals();
    if (figure < 11) return add_chain();
    if (figure < 13) return add_scribble();
    if (figure < 18) return add_arc();
    if (figure < 19) return add_event();
    scenario_.line(scenario_.end());
  }

 private:
  void change_modes() {
    if (scenario_.moves.empty() || dice_.chance(0.2)) {
      scenario_.feed_per_min = dice_.scale(60, 20000);
    }
    if (dice_.chance(0.1)) {
      scenario_.tolerance_mm =
          std::max(dice_.scale(0.003, 0.3), least_tolerance_mm(scenario_.machine));
    }
    if (dice_.chance(0.15)) {
      scenario_.path_mode =
          dice_.chance(0.6) ? PathMode::blend : static_cast<PathMode>(1 + dice_.below(2));
    }
  }

  [[nodiscard]] double moment_mm() const {
    return std::min(scenario_.feed_per_min / 60, 50.0) * 0.4;
  }

  Position any_vector(double length) {
    Position direction;
    const double share = dice_.between(0.3, 1);
    while (direction == Position{}) {
      for (const Axis axis : all_axes) {
        if (scenario_.machine.axes[axis].present && dice_.chance(share)) {
          direction[axis] = dice_.between(-1, 1);
        }
      }
    }
    return direction * (1 / norm(direction)) * length;
  }

  void turn(double most) {
    heading_ += any_vector(dice_.between(0, most));
    heading_ *= 1 / norm(heading_);
  }

  void go(double length) { scenario_.line(scenario_.end() + heading_ * length); }

  void add_line() {
    turn(dice_.scale(1e-5, 100));
    // Held to the feed of its corner, such a move could take hours.
    const bool long_haul = scenario_.feed_per_min > 6000 && dice_.chance(0.02) &&
                           scenario_.options.corners != CornerMode::clamp;
    const double shortest_mm = dice_.chance(0.3) ? 1e-4 : moment_mm() / 20;
    go(long_haul ? dice_.scale(100, 1000) : dice_.scale(shortest_mm, moment_mm()));
    if (dice_.chance(0.2)) scenario_.moves.back().kind = MoveKind::rapid;
  }

  void add_reversals() {
    const double length = dice_.scale(1e-4, moment_mm() / 4);
    for (int count = 1 + dice_.below(5); count > 0; --count) {
      heading_ *= -1;
      if (dice_.chance(0.3)) turn(dice_.scale(1e-4, 0.3));
      go(length * (dice_.chance(0.5) ? 1 : dice_.scale(0.3, 3)));
    }
  }

  // A smooth curve as CAM writes it: short lines, perhaps rounded to a micron.
  void add_chain() {
    const int count = 5 + dice_.below(100);
    const double length = dice_.scale(1e-3, 2 * moment_mm() / count + 1e-3);
    const Position bend = any_vector(dice_.scale(1e-6, 0.3));
    const double unevenness = dice_.chance(0.5) ? 0 : 0.8;
    const bool rounded = dice_.chance(0.6);
    Position exact = scenario_.end();
    for (int index = 0; index < count; ++index) {
      heading_ += bend * std::cos(index * 0.1);
      heading_ *= 1 / norm(heading_);
      exact += heading_ * (length * (1 + unevenness * dice_.between(-1, 1)));
      Position written = exact;
      for (double& value : written.values) {
        value = rounded ? std::round(value * 1000) / 1000 : value;
      }
      scenario_.line(written);
    }
  }

  // Corners about as large as the tolerance.
  void add_scribble() {
    const double length = scenario_.machine.tolerance_mm * dice_.scale(0.02, 5);
    const double wildness = dice_.scale(0.2, 10);
    for (int count = 2 + dice_.below(12); count > 0; --count) {
      turn(wildness);
      go(length * dice_.scale(0.3, 3));
    }
  }

  void add_arc() {
    const auto plane = static_cast<Plane>(dice_.below(3));
    const auto [first, second, normal] = axes_of(plane);
    const double radius_mm = dice_.chance(0.3) ? dice_.scale(1e-3, 5000) : dice_.scale(0.1, 30);
    const double widest_rad = std::min(moment_mm() / radius_mm, 5 * std::numbers::pi);
    const double sense = dice_.sign();
    const double sweep_rad = sense * widest_rad * dice_.scale(0.02, 1);
    const double heading_rad = dice_.chance(0.5) ? std::atan2(heading_[second], heading_[first])
                                                 : dice_.between(0, 2 * std::numbers::pi);
    Position to_center;
    to_center[first] = -std::sin(heading_rad) * std::copysign(radius_mm, sweep_rad);
    to_center[second] = std::cos(heading_rad) * std::copysign(radius_mm, sweep_rad);
    const Position travel =
        any_vector(dice_.chance(0.3) ? std::abs(sweep_rad) * radius_mm * dice_.scale(0.01, 2) : 0);
    Move& move = scenario_.arc(to_center, sweep_rad, plane, travel);
    if (dice_.chance(0.2)) {  // End points that disagree about the radius.
      const double outwards = dice_.sign();
      const double growth = outwards * std::min(dice_.scale(1e-4, 0.02) / radius_mm, 0.1);
      for (const Axis axis : {first, second}) {
        move.end[axis] += (move.end[axis] - move.arc.center[axis]) * growth;
      }
    }
    heading_ = {};
    heading_[first] = std::cos(heading_rad + sweep_rad);
    heading_[second] = std::sin(heading_rad + sweep_rad);
  }

  void add_event() {
    const int kind = dice_.below(3);
    Move& move = scenario_.event(kind == 0   ? MoveKind::dwell
                                 : kind == 1 ? MoveKind::pause
                                             : MoveKind::coolant);
    if (kind == 0) move.dwell_s = dice_.between(0, 0.05);
  }

  Scenario& scenario_;
  Dice& dice_;
  Position heading_{{1}};
};

void add_operator(Scenario& scenario, Dice& dice) {
  using Kind = OperatorAction::Kind;
  double time_s = 0;
  const auto soon = [&] { return time_s += dice.scale(0.002, 0.7); };
  for (int count = 1 + dice.below(4); count > 0; --count) {
    const bool hold = dice.chance(0.6);
    if (hold) scenario.actions.push_back({soon(), Kind::hold});
    if (!hold || dice.chance(0.2)) {
      scenario.actions.push_back({soon(), Kind::feed_override, dice.between(0.1, 2)});
    }
    if (hold) scenario.actions.push_back({soon(), Kind::resume});
  }
}

/// A few turns of a helical bore, as tight as the machine can take at speed.
void add_small_helix(Scenario& scenario, Dice& dice) {
  const double radius_mm = dice.scale(0.2, 3);
  const double sweep_rad = dice.sign() * 2 * std::numbers::pi;
  const Position pitch{{0, 0, -dice.scale(0.02, 1)}};
  scenario.feed_per_min = dice.scale(2000, 12000);
  scenario.path_mode = PathMode::blend;
  scenario.tolerance_mm = std::max(dice.scale(0.02, 0.3), 2 * least_tolerance_mm(scenario.machine));
  for (int turns = 1 + dice.below(4); turns > 0; --turns) {
    scenario.arc({-radius_mm}, sweep_rad, Plane::xy, pitch);
  }
}

/// A helix, a helix in short lines, a zigzag or a wave. Each repeat moves on by `advance_mm`.
void add_pattern(Scenario& scenario, Dice& dice, double size_mm, double advance_mm, int repeats) {
  enum class Pattern : std::uint8_t { helix, polygon_helix, tight_zigzag, wave };
  const auto kind = static_cast<Pattern>(dice.below(4));
  const int sides = kind == Pattern::polygon_helix ? 3 + dice.below(14) : 2;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    if (kind == Pattern::helix) {
      scenario.arc({-size_mm}, 2 * std::numbers::pi, Plane::xy, {0, 0, -advance_mm});
      continue;
    }
    for (int side = 1; side <= sides; ++side) {
      const double angle_rad = 2 * std::numbers::pi * side / sides;
      const double along_mm = advance_mm * (repeat + 1.0 * side / sides);
      const Position across{size_mm * (std::cos(angle_rad) - 1), size_mm * std::sin(angle_rad)};
      scenario.line(across + (kind == Pattern::polygon_helix  ? Position{0, 0, -along_mm}
                              : kind == Pattern::tight_zigzag ? Position{0, along_mm}
                                                              : Position{0, 20 * along_mm}));
    }
  }
}

/// Short lines in any direction.
void add_long_scribble(Scenario& scenario, Dice& dice, double size_mm, int count) {
  const double rise = dice.chance(0.5) ? 0 : 1;
  for (; count > 0; --count) {
    const Position step{dice.between(-1, 1), dice.between(-1, 1), rise * dice.between(-1, 1)};
    scenario.line(scenario.end() + step * (2 * size_mm));
  }
}

/// Ends the travel where the program ends, so that it runs into every limit.
void fit_travel(Scenario& scenario) {
  constexpr int arc_points = 2000;
  for (AxisSettings& axis : scenario.machine.axes) axis.min = axis.max = 0;
  const auto include = [&](const Position& point) {
    for (const Axis axis : all_axes) {
      AxisSettings& settings = scenario.machine.axes[axis];
      settings.min = std::min(settings.min, point[axis]);
      settings.max = std::max(settings.max, point[axis]);
    }
  };
  for (const Move& move : scenario.moves) {
    include(move.end);
    if (move.kind != MoveKind::arc) continue;
    const ArcShape shape(move);
    for (int point = 0; point < arc_points; ++point) include(shape.at(1.0 * point / arc_points));
  }
}

}  // namespace

Scenario plain_random_scenario(std::uint64_t seed) {
  Dice dice(seed);
  Scenario scenario;
  scenario.machine = random_machine(dice);
  scenario.options.corners =
      dice.chance(0.5) ? CornerMode::automatic : static_cast<CornerMode>(1 + dice.below(4));
  Author author(scenario, dice);
  for (int count = 1 + dice.below(10); count > 0; --count) author.add_figure();
  if (dice.chance(0.35)) add_operator(scenario, dice);
  return scenario;
}

Scenario random_scenario(std::uint64_t seed) {
  Scenario scenario = plain_random_scenario(seed);
  Dice dice(~seed);
  if (dice.chance(0.15)) make_quick(scenario.machine, dice);
  if (dice.chance(0.3)) add_lead(scenario.machine, dice);
  // Clamped to its corner's feed on a frame that rings, a case is a hundred times as long to judge.
  const bool clamps = scenario.options.corners == CornerMode::clamp;
  if (dice.chance(clamps ? 0.03 : 0.3)) add_ringing(scenario.machine, dice);
  if (dice.chance(0.15)) add_small_helix(scenario, dice);
  if (dice.chance(0.2)) fit_travel(scenario);
  return scenario;
}

Scenario repeating_scenario(std::uint64_t seed) {
  Dice dice(seed);
  Scenario scenario;
  scenario.machine = random_machine(dice);
  if (dice.chance(0.5)) make_quick(scenario.machine, dice);
  if (dice.chance(0.3)) add_lead(scenario.machine, dice);
  if (dice.chance(0.8)) add_ringing(scenario.machine, dice);
  scenario.feed_per_min = dice.scale(1000, 12000);
  const double size_mm = scenario.machine.tolerance_mm * dice.scale(0.3, 10);
  const double advance_mm = size_mm * dice.scale(0.1, 2);
  const int repeats = 40 + dice.below(120);
  if (Dice(~seed).chance(0.2)) {
    add_long_scribble(scenario, dice, size_mm, repeats);
  } else {
    add_pattern(scenario, dice, size_mm, advance_mm, repeats);
  }
  if (dice.chance(0.7)) add_operator(scenario, dice);
  return scenario;
}

}  // namespace kerf::test

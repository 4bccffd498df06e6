// Turns moves into a command for each servo period.
#pragma once

#include <memory>

#include "machine/model/machine.hpp"
#include "machine/model/move.hpp"
#include "planner/setpoint.hpp"

namespace kerf {

/// Add a move, take what is ready, and repeat; flush() after the last and take the rest:
///
///     planner.add(move);
///     while (const Setpoint* setpoint = planner.next()) {
///       drive(*setpoint);
///       while (const MoveReport* passed = planner.next_report()) act_on(*passed);
///     }
///     while (const MoveReport* passed = planner.next_report()) act_on(*passed);
///
/// Used so, its memory does not grow with the program. It allocates, so it has no place on the
/// real-time thread.
class Planner {
 public:
  /// No tolerance may be below least_tolerance_mm(machine).
  Planner(const Machine& machine, const PlannerOptions& options, const Position& start);
  ~Planner();
  Planner(Planner&&) noexcept;
  Planner& operator=(Planner&&) noexcept;
  /// A copy that is told the same gives the same periods, to the last bit.
  Planner(const Planner& other);
  Planner& operator=(const Planner& other);

  /// `move` starts where the one before it ended.
  void add(const Move& move);

  /// Ends the moves added so far at rest, so that next() gives all their periods. More moves may
  /// follow once it has.
  void flush();

  /// The next period, valid until the next call; null if that takes more moves or a flush().
  const Setpoint* next();

  /// The next move or event that the tool has passed by the end of the latest period, in program
  /// order, valid until the next call; or null. This is the moment to act on an event.
  const MoveReport* next_report();

  /// Takes effect as soon as that keeps the limits and the tolerance.
  void steer(const OperatorControls& controls);
  [[nodiscard]] const OperatorControls& controls() const;
  /// At rest in a hold, where next() repeats the position.
  [[nodiscard]] bool held() const;
  /// Whether the latest move filled the look-ahead, so that its periods end at rest.
  [[nodiscard]] bool stops_for_memory() const;

 private:
  class Pipeline;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace kerf

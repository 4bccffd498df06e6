// The lock-free queues to and from the real-time loop. All their memory is taken at the start.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <boost/lockfree/spsc_queue.hpp>
#include <cmath>
#include <cstdint>
#include <stdexcept>

#include "io/loop/loop_messages.hpp"
#include "servo/axis_servo.hpp"
#include "servo/path_brake.hpp"

namespace kerf {

/// There are two ways to supply path. Setpoints that are sent one by one keep a reserve in the
/// queue: enough for the loop's own brake to stop on. A replacement for the whole queue brings a
/// planned stop with it, and needs none.
struct LoopChannel {
  using Queue = boost::lockfree::spsc_queue<LoopSetpoint>;
  enum class Offer : std::uint8_t { open, accepted, refused };

  static constexpr double slack_s = 0.5;  ///< How long a thread that sends may be away.
  static constexpr double time_constants_to_rest = 5;
  static constexpr double report_backlog_s = 4;
  static constexpr double most_reports = 8000;  ///< Bounds memory where the period is short.

  explicit LoopChannel(const Machine& machine)
      : reserve(reserve_of(machine)),
        depth(reserve + std::llround(slack_s / machine.period_s)),
        lead(depth +
             std::llround(time_constants_to_rest * longest_lag_s(machine) / machine.period_s)),
        capacity(4 * lead),
        queues{Queue(capacity), Queue(capacity)},
        reports(std::llround(std::min(report_backlog_s / machine.period_s, most_reports))) {}

  static std::int64_t reserve_of(const Machine& machine) {
    constexpr std::int64_t most_periods = 500'000;
    const std::int64_t periods = PathBrake(machine).reserve_periods();
    if (periods <= most_periods) return periods;
    throw std::length_error(
        "an axis would take minutes to stop: lower its max_velocity, or raise max_acceleration");
  }

  [[nodiscard]] Queue& setpoints() { return queues[live]; }
  /// The queue that takes over at the next swap. The feeding thread owns it unless an offer is
  /// open.
  [[nodiscard]] Queue& spare() { return queues[1 - live]; }

  const std::int64_t reserve;
  const std::int64_t depth;  ///< How far ahead a thread keeps that sends setpoints one by one.
  /// How far ahead a thread keeps that replaces the queue. A longer stop takes longer to plan.
  const std::int64_t lead;
  const std::int64_t capacity;  ///< Twice the lead, and as much again for the stop.
  std::array<Queue, 2> queues;
  std::atomic<std::size_t> live = 0;
  Replacement replacement;  ///< What is in spare().
  std::atomic<Offer> offer = Offer::refused;
  std::atomic<bool> defers_holds = false;  ///< See Controller::defer_holds().
  /// The count of setpoints after which the path is known to be at rest. It needs no reserve then.
  std::atomic<std::int64_t> rests_after = 0;
  boost::lockfree::spsc_queue<PathStart> path_starts{1};
  boost::lockfree::spsc_queue<LoopReport> reports;
};

}  // namespace kerf

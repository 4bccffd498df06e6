// The one kind of curve that the speed planner knows: lines, arcs and blends all become parabolas.
//
// With progress u, the path p(u) and the squared speed v² = (du/dt)² (`speed2` in the code), an
// axis accelerates at
//
//   a = p'' v² + p' (dv²/du) / 2.                                                       (1)
//
// On a parabola p'' is constant, so if v² is linear in u then so is a: a limit that holds at both
// ends holds throughout. Each axis can so be driven at its full acceleration, with no margin.
#pragma once

#include <cstdint>

#include "machine/model/axes.hpp"
#include "planner/setpoint.hpp"
#include "planner/window.hpp"

namespace kerf {

struct Parabola {
  Position origin;
  Position tangent;  ///< p'(0)
  Position bend;     ///< p'', per mm

  [[nodiscard]] Position at(double u_mm) const {
    return origin + (tangent + bend * (u_mm / 2)) * u_mm;
  }
  [[nodiscard]] Position tangent_at(double u_mm) const { return tangent + bend * u_mm; }
  /// The same curve, with u = 0 at `u_mm`.
  [[nodiscard]] Parabola from(double u_mm) const { return {at(u_mm), tangent_at(u_mm), bend}; }
};

enum class StopKind : std::uint8_t {
  none,
  delay,   ///< The interpolator waits; the tool need not catch up.
  settle,  ///< The tool comes into position, and then the wait begins.
  finish,  ///< The same, and the last of the command is let out.
};

struct Stop {
  StopKind kind = StopKind::none;
  double wait_s = 0;
  Index moves_done = 0;    ///< How many moves and events are over once the tool is in position.
  double band_mm = 0.001;  ///< How near that is. Every segment has it, for a hold to stop on.
};

/// A speed that must not be exceeded, and why.
struct SpeedLimit {
  double mm_s = unlimited;
  Limit reason = Limit::feed;

  void lower_to(double speed_mm_s, Limit why) {
    if (speed_mm_s < mm_s) *this = {speed_mm_s, why};
  }
};

/// The factors by which the operator scales the speeds.
struct SpeedOverrides {
  double feed = 1;
  double rapid = 1;

  bool operator==(const SpeedOverrides&) const = default;
};

/// A piece of path with uniform limits, or a stop, which has no length.
struct Segment {
  [[nodiscard]] bool is_stop() const { return stop.kind != StopKind::none; }

  /// The feed under these overrides. A hold, which sets both to 0, stops even a fixed feed.
  [[nodiscard]] double feed_at(const SpeedOverrides& factors) const {
    const double factor = rapid ? factors.rapid : factors.feed;
    return fixed_feed && factor > 0 ? feed_mm_s : factor * feed_mm_s;
  }

  /// Works out `top` from the limits.
  void update_top();

  // Each gives the steepest |dv²/du| that (1) allows, for v² no higher than `top` squared.
  /// Speeding up from v² at `u_mm` to the end.
  [[nodiscard]] double rise_slope(double u_mm, double speed2) const;
  /// Braking from v² at `u_mm` to the end.
  [[nodiscard]] double brake_slope(double u_mm, double speed2) const;
  /// Braking from the start so as to end with v².
  [[nodiscard]] double approach_slope(double speed2) const;

  /// How long a stop takes for each mm/s of speed, if the segment is straight.
  [[nodiscard]] double stopping_s_per_mm_s() const;

  /// The highest v² at `u_mm` from which everything later can still be obeyed.
  [[nodiscard]] double ceiling_at(double u_mm) const;

  Parabola curve;
  double from_mm = 0;
  double length_mm = 0;
  Stop stop;

  Position max_acceleration;     ///< mm/s². Lower than the machine's where a repair asked for it.
  double max_slope = unlimited;  ///< Of v²: twice the acceleration along the path.
  double feed_mm_s = 0;          ///< As programmed; for a rapid, what the axes allow.
  SpeedOverrides overrides;
  bool rapid = false;
  bool fixed_feed = false;
  /// Steps that lead a drive go at v + `lead_s` dv/dt, which must not pass `max_led_mm_s`.
  double lead_s = 0;
  double max_led_mm_s = unlimited;
  SpeedLimit cap;  ///< Whatever the feed and the override.

  // Kept up to date by SpeedPlan.
  SpeedLimit top;          ///< The highest steady speed.
  double exit_speed2 = 0;  ///< The ceiling at the end,
  double fall_slope = 0;   ///< and how it rises towards the start.
  Limit brakes_for = Limit::acceleration;
  Index unrepaired = -1;  ///< Where SpeedPlan keeps the limits that it had before a repair.
};

/// A stop at the given place.
Segment stop_segment(const Position& position, double progress_mm, const Stop& stop, Limit reason);

}  // namespace kerf

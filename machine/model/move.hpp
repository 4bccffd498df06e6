// What a program asks of the machine, in machine coordinates: the parser's output and the
// planner's input. Nothing here may depend on the rest of the parser.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "machine/model/axes.hpp"

namespace kerf {

enum class MoveKind : std::uint8_t {
  rapid,
  line,
  arc,
  dwell,
  spindle,        ///< It starts, stops or reverses.
  spindle_speed,  ///< Only S changes.
  coolant,
  tool_change,
  pause,           ///< M0
  optional_pause,  ///< M1
  program_end,
  m_code,   ///< One that the machine file declares, unless to be ignored.
  message,  ///< A MSG, DEBUG or PRINT comment.
  home,     ///< grbl's $H. Whoever homes the machine then calls MoveReader::resynchronize().
  output,   ///< M62 to M65 switch a `port`.
  input,    ///< M66 reads a `port`. Whoever reads it then calls MoveReader::finish_input().
};

enum class Plane : std::uint8_t { xy, zx, yz };

/// How a move joins the next.
enum class PathMode : std::uint8_t {
  blend,       ///< G64: anywhere within the tolerance.
  exact_path,  ///< G61: the tool reaches every corner.
  exact_stop,  ///< G61.1, G9: the tool stops at the end, corner or not.
};

/// What ends a probe move early. To the planner it is a line that ends in an exact stop.
enum class Probe : std::uint8_t {
  none,
  contact,              ///< G38.2: a fault if the probe touches nothing.
  contact_if_any,       ///< G38.3, G31
  contact_lost,         ///< G38.4: a fault if it never comes free.
  contact_lost_if_any,  ///< G38.5
};

enum class SpindleTurn : std::uint8_t { off, clockwise, counterclockwise };

/// The state of everything but the axes.
struct Outputs {
  double spindle_rpm = 0;  ///< S: the power, on a laser.
  int tool = 0;            ///< The one in the spindle.
  SpindleTurn spindle = SpindleTurn::off;
  bool mist = false;
  bool flood = false;

  bool operator==(const Outputs&) const = default;
};

/// What M66 waits for. The values are those of its L word.
enum class InputWait : std::uint8_t { none, rise, fall, on, off };

/// A numbered output or input.
struct Port {
  std::int16_t number = 0;  ///< Its key in ProgramSettings::output_ports or input_ports.
  bool on = false;          ///< What an output is switched to.
  InputWait wait = InputWait::none;

  bool operator==(const Port&) const = default;
};

struct Arc {
  Position center;  ///< Only the two axes of the plane count.
  Plane plane = Plane::xy;
  int turns = 0;  ///< 1 for up to one counter-clockwise turn, -1 clockwise, 2 for one more...
  /// The whole angle, counter-clockwise positive. Only the interpreter can tell a full circle from
  /// a sliver, so nothing later derives this from the end points.
  double sweep_rad = 0;

  bool operator==(const Arc&) const = default;
};

/// A motion or an event. An event has `start == end`, where the tool is at the time.
struct Move {
  MoveKind kind = MoveKind::rapid;
  PathMode path_mode = PathMode::blend;
  Probe probe = Probe::none;
  /// Of an `m_code` event. A rapid to the declared end follows, unless the axis is there already.
  bool hands_over = false;
  bool fixed_feed = false;   ///< The feed override does not apply: to a tap, a probe or a jog.
  bool taps = false;         ///< The tap is in its hole, from the feed in to the feed out.
  bool fires_laser = false;  ///< Of a dwell: the laser burns at the power S while the tool rests.
  std::uint8_t homed_axes = 0;  ///< Of a `home` event: the bit 1 << axis for each.
  int m_code = 0;               ///< Of an `m_code` event: its key in ProgramSettings::m_codes.
  Port port;                    ///< Of an `output` or `input` event.
  std::int64_t line = 0;
  /// How many lines of the main file had been come to, up to this one: again in each pass of a
  /// loop.
  std::int64_t step = 0;
  Position start;
  Position end;
  /// Along X, Y and Z in mm/min; in degrees/min if only rotary axes move. The interpreter converts
  /// inverse time to this. A rapid has none.
  double feed_per_min = 0;
  std::optional<double> tolerance_mm;  ///< From G64 P.
  /// How long the tool rests: a dwell, or the time that an event takes, such as spin-up.
  double dwell_s = 0;
  double timeout_s = 0;  ///< Of an `input` event: the longest that it waits.
  Arc arc;
  Outputs outputs;  ///< During a motion; after an event.
  /// Of a `message` event. Its control characters have been taken out.
  std::shared_ptr<const std::string> text;

  bool operator==(const Move&) const = default;

  [[nodiscard]] bool is_motion() const {
    return kind == MoveKind::rapid || kind == MoveKind::line || kind == MoveKind::arc;
  }

  /// Of a probe move: whether touching ends it, rather than coming free.
  [[nodiscard]] bool seeks_contact() const {
    return probe == Probe::contact || probe == Probe::contact_if_any;
  }

  /// Whether it is a fault if the probe does not end the move early.
  [[nodiscard]] bool must_trip() const {
    return probe == Probe::contact || probe == Probe::contact_lost;
  }

  [[nodiscard]] bool homes(Axis axis) const { return (homed_axes & (1U << axis)) != 0; }

  /// A straight move of no length. The parser gives none.
  [[nodiscard]] bool goes_nowhere() const {
    return (kind == MoveKind::rapid || kind == MoveKind::line) && start == end;
  }

  /// Whether the tool must be at rest and in position for this event. The others happen as the
  /// tool passes.
  [[nodiscard]] bool needs_rest() const {
    return !is_motion() && kind != MoveKind::spindle_speed && kind != MoveKind::coolant &&
           kind != MoveKind::message && kind != MoveKind::output;
  }
};

}  // namespace kerf

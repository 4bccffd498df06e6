// A three-axis machine on the gpio-sim chip, which has nothing behind its pins.
#pragma once

#include <array>
#include <string>

#include "pin_record.hpp"

namespace kerf {

inline constexpr int enable_line = 4, spindle_line = 5, heartbeat_line = 6, estop_line = 7;
inline constexpr int limit_line = 20, start_line = 21, encoder_a_line = 22, encoder_b_line = 23;
inline constexpr Nanoseconds servo_period = 1'000'000;

/// Enable and the step line of Y are active low. The e-stop is closed to ground when it is out.
struct GuestRouter {
  int max_step_rate = 10000;
  std::string x_axis;
  std::string x_pins = "limit_max = 20";
  std::string pins = "start = 21";

  void write() const;
  /// Writes machine.toml and part.nc, puts the machine at its origin, and starts the pin record.
  void prepare(const std::string& program) const;
};

/// Making one finishes the pin record.
struct RouterRecord {
  explicit RouterRecord(std::map<int, LineRecord> lines = finish_pin_record());

  [[nodiscard]] Nanoseconds last_step() const { return motors[0].last_step(); }

  std::array<MotorRecord, 3> motors;
  LineRecord enable;
  LineRecord spindle;
  LineRecord heartbeat;
};

void check_timing_rules(const RouterRecord& record);

}  // namespace kerf

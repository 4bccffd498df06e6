// The test's side of the kernel module in test_bench/, and a machine whose X is that module's
// slide.
#pragma once

#include <cstdint>
#include <string>

#include "pin_record.hpp"

namespace kerf {

inline constexpr double slide_step_mm = 0.001;
inline constexpr double scale_count_mm = 0.002;
inline constexpr double push_mm_per_s = 5;
inline const std::string pwm_chip = "/sys/class/pwm/pwmchip0";

/// Has the module loaded while it lives, so each starts at rest at 0, with no PWM channel exported.
class TestBench {
 public:
  TestBench();
  ~TestBench();
  TestBench(const TestBench&) = delete;
  TestBench& operator=(const TestBench&) = delete;

  /// test_bench/controls.c lists the names.
  void set(const std::string& control, std::int64_t value) const;
  /// Sets `control` to 1, and returns when. kerf cannot run between the two.
  [[nodiscard]] Nanoseconds switch_on(const std::string& control) const;
  [[nodiscard]] std::string read(const std::string& file) const;

  /// Where the slide truly is.
  [[nodiscard]] double position_mm() const;
  void wait_until_past(double position_mm) const;

 private:
  std::string folder_ = "/sys/kernel/debug/test_bench/";
};

std::int64_t picometres(double mm);

/// The slide has its own enable. The spindle, the heartbeat and the e-stop are on GuestRouter's
/// lines.
struct SlideMachine {
  std::string x_axis;
  std::string x_pins;
  std::string tables;

  void write(const std::string& program) const;
  /// Also tells kerf that it is at 0, and starts the pin record.
  void prepare(const std::string& program) const;
};

/// Making one finishes the pin record.
struct SlideRecord {
  SlideRecord();

  std::map<int, LineRecord> lines;
  MotorRecord motor;
  LineRecord enable;
  LineRecord ssi_clock;
};

/// The number that follows `label` in something that kerf wrote.
double number_after(const std::string& label, const std::string& text);

}  // namespace kerf

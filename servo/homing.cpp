#include "servo/homing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "servo/axis_servo.hpp"

namespace kerf {
namespace {

class HomingSequence {
 public:
  HomingSequence(HomingAxis& axis, const AxisHoming& homing, const AxisSettings& settings)
      : axis_(axis), homing_(homing), settings_(settings), towards_(homing.direction) {}

  void run() {
    seek();
    double reference = latch(HomeSensor::first_switch);
    if (axis_.has(HomeSensor::second_switch)) square(reference);
    if (homing_.on_index) reference = find_index(reference);
    axis_.set_position(homing_.position + axis_.position() - reference);
    const double clear = homing_.position - towards_ * homing_.back_off;
    move_to(std::clamp(clear, settings_.min, settings_.max));
  }

 private:
  void seek() {
    if (axis_.move_until_any_switch(towards_ * homing_.max_search, homing_.seek_velocity)) return;
    throw HomingFailed(fmt::format("no home switch closed within {:g}", homing_.max_search));
  }

  /// Off every switch, and `back_off` further.
  void back_off() {
    // Enough to undo the overrun of the seek, which a stuck switch must not turn into a long move.
    const double speed = homing_.seek_velocity;
    const double overrun = speed * (speed / settings_.max_acceleration + total_lag_s(settings_) +
                                    2 * std::sqrt(speed / settings_.max_jerk));
    const double reach = overrun + homing_.max_skew + 5 * homing_.back_off;
    double opened = axis_.position();
    for (const HomeSensor sensor : {HomeSensor::first_switch, HomeSensor::second_switch}) {
      if (!axis_.is_on(sensor)) continue;
      const std::optional<double> at = axis_.move_until(sensor, false, -towards_ * reach, speed);
      if (!at) {
        throw HomingFailed(fmt::format("the home switch is still closed {:.3g} away", reach));
      }
      opened = *at;
    }
    move_to(opened - towards_ * homing_.back_off);
  }

  /// Where `sensor` closes on a slow approach.
  double latch(HomeSensor sensor) {
    back_off();
    const double skew = axis_.has(HomeSensor::second_switch) ? homing_.max_skew : 0;
    const std::optional<double> closed = axis_.move_until(
        sensor, true, towards_ * (2 * homing_.back_off + skew), homing_.latch_velocity);
    if (closed) return *closed;
    throw HomingFailed(skew > 0 ? "one of its two home switches did not close within max_skew"
                                : "the home switch did not close again on the slow approach");
  }

  /// Both sides move together while their switches are found, so the gantry is never twisted
  /// further than it was. Then one motor makes up the difference.
  void square(double first_closed) {
    const double skew = first_closed - latch(HomeSensor::second_switch);
    if (std::abs(skew) > homing_.max_skew) {
      throw HomingFailed(fmt::format("its two sides are {:.3f} out of square, and max_skew is {:g}",
                                     std::abs(skew), homing_.max_skew));
    }
    back_off();
    axis_.move_first_motor(skew, homing_.latch_velocity);
  }

  /// The first index on the way out from where the switch closes.
  double find_index(double switch_closed) {
    move_to(switch_closed);
    const std::optional<double> index = axis_.move_until(
        HomeSensor::index, true, -towards_ * homing_.max_index_search, homing_.latch_velocity);
    if (index) return *index;
    throw HomingFailed(
        fmt::format("no index pulse within {:g} of the switch", homing_.max_index_search));
  }

  void move_to(double position) { axis_.move(position - axis_.position(), homing_.seek_velocity); }

  HomingAxis& axis_;
  const AxisHoming& homing_;
  const AxisSettings& settings_;
  double towards_;
};

}  // namespace

void home_axis(HomingAxis& axis, const AxisHoming& homing, const AxisSettings& settings) {
  HomingSequence(axis, homing, settings).run();
}

}  // namespace kerf

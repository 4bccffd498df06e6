// Tells a jam from friction, and so can raise the alarm sooner than the size of the gap alone.
#pragma once

#include <algorithm>
#include <cmath>

namespace kerf {

/// Friction holds an axis where it starts or reverses. Once the axis is under way the loop has
/// wound up enough to overcome that. So one that then gives no count, while its command goes on the
/// same way and the gap to its model opens, has run into something.
///
/// All in pulses. The gap is the real lag less the model's.
class JamWatch {
 public:
  /// Each period. `command` is unrounded, so that it moves in every period of a creep. The model
  /// can still be turning back when the command has already turned twice.
  void advance(double command, double modelled) {
    if ((command - command_) * run_ <= 0 || (modelled - modelled_) * run_ < 0) run_ = 0;
    command_ = command;
    modelled_ = modelled;
  }

  /// Each period in which the encoder has counted.
  void count(double travel, double gap) {
    run_ = travel * run_ > 0 ? run_ + travel : travel;
    behind_ = std::max(forwards(gap), 0.0);
  }

  /// How far the axis has fallen behind since it stopped dead under way. An encoder that stands on
  /// an edge may give a count with no motion, so it takes three to be under way.
  [[nodiscard]] double missed(double gap, double count_pulses) const {
    return std::abs(run_) > 2.5 * count_pulses ? forwards(gap) - behind_ : 0;
  }

 private:
  [[nodiscard]] double forwards(double gap) const { return run_ > 0 ? gap : -gap; }

  double command_ = 0;
  double modelled_ = 0;
  double run_ = 0;     ///< The travel since the axis or its command last stood or turned.
  double behind_ = 0;  ///< At the latest count.
};

}  // namespace kerf

// Tells a jam from friction, and so can raise the alarm sooner than the size of the gap alone.
#pragma once

#include <algorithm>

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
    if ((command - command_) * direction_ <= 0 || (modelled - modelled_) * direction_ < 0) {
      direction_ = 0;
    }
    command_ = command;
    modelled_ = modelled;
  }

  /// Each period in which the encoder has counted.
  void count(bool upwards, double gap) {
    direction_ = upwards ? 1 : -1;
    behind_ = std::max(direction_ * gap, 0.0);
  }

  /// How far the axis has fallen behind since it stopped dead under way.
  [[nodiscard]] double missed(double gap) const { return direction_ * gap - behind_; }

 private:
  double command_ = 0;
  double modelled_ = 0;
  double direction_ = 0;  ///< Of the latest count; 0 once the command has stood or turned.
  double behind_ = 0;     ///< At that count.
};

}  // namespace kerf

// The tool's swing on every frame that the machine file allows.
//
// Each axis may ring at any frequency within `resonance_uncertainty` of its `resonance`, whatever
// the others do. So at any moment the tool is somewhere in a box about the motors. The box is found
// by following the swing, as FrameModel does, at each of several frequencies. They are spaced by
// half the damping ratio, which is a quarter of the width of a resonance peak, so the swing at a
// frequency between two of them is within a few per cent of theirs. The box is widened by that
// much.
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <memory>
#include <vector>

#include "machine/model/machine.hpp"

namespace kerf {

/// The points that are within `half_size` of `center` on every axis.
struct ToolBox {
  Position center;
  Position half_size;

  /// The squared distance from `point` to the box's furthest corner.
  [[nodiscard]] double furthest_squared(const Position& point) const {
    Position apart = center - point;
    for (double& value : apart.values) value = std::abs(value);
    return norm_squared(apart + half_size);
  }
};

class FrameRange {
 public:
  FrameRange() = default;
  FrameRange(const Machine& machine, double uncertainty);

  [[nodiscard]] bool rigid() const { return frames_ == nullptr; }

  /// One period, in which the motors go `motor_step`.
  void advance(const Position& motor_step);
  /// Many periods in which the motors keep their acceleration. They go `motor_step` in the last.
  void coast(double periods, const Position& motor_step);

  /// How far the tool is ahead of the motors, at the stated frequencies.
  [[nodiscard]] const Position& swing() const { return swing_; }
  /// The same at any frequency.
  [[nodiscard]] const ToolBox& box() const { return box_; }

  // What swing() and box() can still reach, as long as the motors keep their velocity.
  [[nodiscard]] Position amplitude() const;
  [[nodiscard]] Position largest_amplitude() const;
  /// What box() can still reach, as long as the motors keep their acceleration.
  [[nodiscard]] ToolBox steady_reach() const;

 private:
  /// Two frames side by side, so that a compiler can work on both at once.
  static constexpr std::size_t lanes = 2;
  using Lanes = std::array<double, lanes>;

  /// The complex swing, as in FrameModel.
  struct SwingPair {
    Lanes real{};
    Lanes imag{};

    [[nodiscard]] std::complex<double> of(std::size_t lane) const {
      return {real[lane], imag[lane]};
    }
  };

  struct FramePair {
    Lanes swing_per_change{};
    Lanes turn_real{};
    Lanes turn_imag{};
    std::array<std::complex<double>, lanes> pole{};
    /// The swing that a steady acceleration leaves once the ringing has died away.
    std::array<std::complex<double>, lanes> steady_per_change{};
  };

  struct RingingAxis {
    Axis axis = 0;
    std::size_t first = 0;  ///< The pair whose first frame is at the stated frequency.
    std::size_t end = 0;
    double uncertain_share = 0;  ///< By which a motor whose lag is off may swing the tool more.
  };

  /// What every copy has in common.
  struct Frames {
    std::vector<RingingAxis> axes;
    std::vector<FramePair> pairs;
  };

  [[nodiscard]] bool is_quiet(const RingingAxis& ringing) const;
  void advance_axis(const RingingAxis& ringing);
  void coast_axis(const RingingAxis& ringing, double periods);

  std::shared_ptr<const Frames> frames_;  ///< Null on a rigid machine.
  std::vector<SwingPair> swings_;
  Position motor_step_;
  Position motor_change_;  ///< Of that step, in the latest period.
  Position swing_;
  ToolBox box_;
};

}  // namespace kerf

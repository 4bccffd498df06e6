#include "planner/model/frame_range.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "machine/model/frame_model.hpp"
#include "planner/model/axis_lags.hpp"

namespace kerf {
namespace {

constexpr double spacing_per_damping = 0.5;
/// A peak midway between two of the frequencies is 3% higher than at either.
constexpr double between_frequencies = 1.04;

/// 1, then evenly spaced ratios down to 1 - `uncertainty` and up to 1 + `uncertainty`.
std::vector<double> frequency_scales(double uncertainty, double damping) {
  constexpr double heavy_damping = 0.1;  // Beyond this it is no peak that sets the spacing.
  constexpr double spare_steps = 0.25;   // Not worth one more frequency.
  std::vector<double> scales{1};
  if (uncertainty == 0) return scales;
  const double spacing = spacing_per_damping * std::min(damping, heavy_damping);
  for (const double end : {1 - uncertainty, 1 + uncertainty}) {
    const int steps =
        std::max(static_cast<int>(std::ceil(std::abs(std::log(end)) / spacing - spare_steps)), 1);
    for (int step = 1; step <= steps; ++step) {
      scales.push_back(std::pow(end, static_cast<double>(step) / steps));
    }
  }
  return scales;
}

/// `low` and `high` are the extremes of the swings that are followed.
void set_extent(ToolBox& box, Axis axis, double low, double high, double uncertain_share) {
  box.center[axis] = (low + high) / 2;
  box.half_size[axis] =
      between_frequencies * (high - low) / 2 + uncertain_share * std::max(high, -low);
}

}  // namespace

FrameRange::FrameRange(const Machine& machine, double uncertainty) {
  Frames frames;
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    if (!settings.rings()) continue;
    const std::size_t first = frames.pairs.size();
    const std::vector<double> scales = frequency_scales(uncertainty, settings.damping);
    for (std::size_t frame = 0; frame < scales.size(); frame += lanes) {
      FramePair& pair = frames.pairs.emplace_back();
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        const double frequency_hz = scales[(frame + lane) % scales.size()] * settings.resonance_hz;
        const std::complex<double> pole =
            frame_pole(frequency_hz, settings.damping, machine.period_s);
        pair.pole[lane] = pole;
        pair.turn_real[lane] = std::exp(pole).real();
        pair.turn_imag[lane] = std::exp(pole).imag();
        pair.swing_per_change[lane] = 1 / pole.imag();
        pair.steady_per_change[lane] = 1.0 / (pole.imag() * (1.0 - std::exp(-pole)));
      }
    }
    frames.axes.push_back(
        {axis, first, frames.pairs.size(), lags(settings) ? machine.lag_uncertainty : 0});
  }
  if (frames.axes.empty()) return;
  swings_.resize(frames.pairs.size());
  frames_ = std::make_shared<const Frames>(std::move(frames));
}

/// A swing that is left at this size does not go on to become subnormal, which is very slow.
bool FrameRange::is_quiet(const RingingAxis& ringing) const {
  constexpr double rounding_mm = 1e-12;
  constexpr double no_swing_mm = 1e-9;
  return std::abs(motor_change_[ringing.axis]) < rounding_mm &&
         box_.half_size[ringing.axis] < no_swing_mm &&
         std::norm(swings_[ringing.first].of(0)) < no_swing_mm * no_swing_mm;
}

void FrameRange::advance(const Position& motor_step) {
  motor_change_ = motor_step - motor_step_;
  motor_step_ = motor_step;
  for (const RingingAxis& ringing : frames_->axes) {
    if (!is_quiet(ringing)) advance_axis(ringing);
  }
}

/// FrameModel::advance(), for each frame.
void FrameRange::advance_axis(const RingingAxis& ringing) {
  const auto& [axis, first, end, uncertain_share] = ringing;
  const double change = motor_change_[axis];
  Lanes low{unlimited, unlimited};
  Lanes high{-unlimited, -unlimited};
  for (std::size_t index = first; index < end; ++index) {
    const FramePair& pair = frames_->pairs[index];
    SwingPair swing = swings_[index];
#pragma GCC unroll 1  // Or it is not vectorized.
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const double kicked = swing.real[lane] - change * pair.swing_per_change[lane];
      swing.real[lane] = kicked * pair.turn_real[lane] - swing.imag[lane] * pair.turn_imag[lane];
      swing.imag[lane] = kicked * pair.turn_imag[lane] + swing.imag[lane] * pair.turn_real[lane];
      low[lane] = std::min(low[lane], swing.imag[lane]);
      high[lane] = std::max(high[lane], swing.imag[lane]);
    }
    swings_[index] = swing;
  }
  swing_[axis] = swings_[first].imag[0];
  set_extent(box_, axis, std::min(low[0], low[1]), std::max(high[0], high[1]), uncertain_share);
}

void FrameRange::coast(double periods, const Position& motor_step) {
  motor_step_ = motor_step;
  for (const RingingAxis& ringing : frames_->axes) {
    if (is_quiet(ringing)) continue;
    coast_axis(ringing, periods - 1);
    advance_axis(ringing);
  }
}

void FrameRange::coast_axis(const RingingAxis& ringing, double periods) {
  for (std::size_t index = ringing.first; index < ringing.end; ++index) {
    const FramePair& pair = frames_->pairs[index];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const std::complex<double> steady =
          pair.steady_per_change[lane] * motor_change_[ringing.axis];
      const std::complex<double> swing =
          steady + (swings_[index].of(lane) - steady) * std::exp(pair.pole[lane] * periods);
      swings_[index].real[lane] = swing.real();
      swings_[index].imag[lane] = swing.imag();
    }
  }
}

Position FrameRange::amplitude() const {
  Position amplitudes;
  if (rigid()) return amplitudes;
  for (const RingingAxis& ringing : frames_->axes) {
    amplitudes[ringing.axis] = std::sqrt(std::norm(swings_[ringing.first].of(0)));
  }
  return amplitudes;
}

Position FrameRange::largest_amplitude() const {
  Position amplitudes;
  if (rigid()) return amplitudes;
  for (const auto& [axis, first, end, uncertain_share] : frames_->axes) {
    double largest_squared = 0;
    for (std::size_t frame = lanes * first; frame < lanes * end; ++frame) {
      largest_squared =
          std::max(largest_squared, std::norm(swings_[frame / lanes].of(frame % lanes)));
    }
    amplitudes[axis] = std::sqrt(largest_squared) * (between_frequencies + uncertain_share);
  }
  return amplitudes;
}

ToolBox FrameRange::steady_reach() const {
  ToolBox reach;
  for (const auto& [axis, first, end, uncertain_share] : frames_->axes) {
    double low = unlimited;
    double high = -unlimited;
    double ringing_squared = 0;
    for (std::size_t frame = lanes * first; frame < lanes * end; ++frame) {
      const std::complex<double> steady =
          frames_->pairs[frame / lanes].steady_per_change[frame % lanes] * motor_change_[axis];
      low = std::min(low, steady.imag());
      high = std::max(high, steady.imag());
      ringing_squared =
          std::max(ringing_squared, std::norm(swings_[frame / lanes].of(frame % lanes) - steady));
    }
    const double ringing = std::sqrt(ringing_squared);
    set_extent(reach, axis, low - ringing, high + ringing, uncertain_share);
  }
  return reach;
}

}  // namespace kerf

#include "machine/model/command_shaper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "machine/model/input_shaper.hpp"
#include "machine/model/lag_model.hpp"

namespace kerf {

CommandShaper::CommandShaper(const Machine& machine, const Position& scale) {
  add_shapers(machine);
  for (const Axis axis : all_axes) {
    const AxisSettings& settings = machine.axes[axis];
    const double lead_periods = command_lead_periods(settings, machine.period_s);
    if (!settings.present || lead_periods == 0) continue;
    led_.push_back({axis, lead_periods, settings.min * scale[axis], settings.max * scale[axis]});
  }
  if (shaped_.empty() && led_.empty()) return;
  std::size_t oldest = 0;
  for (const ShapedAxis& shaped : shaped_) oldest = std::max(oldest, shaped.taps.back().age);
  history_.resize(oldest + 1);
  rest_at({});
}

void CommandShaper::add_shapers(const Machine& machine) {
  PerAxis<std::vector<double>> weights;
  for (const Axis axis : all_axes) {
    weights[axis] =
        shaper_weights(chosen_shaper(machine, axis), machine.axes[axis], machine.period_s);
    delay_periods_ = std::max(delay_periods_, mean_delay_periods(weights[axis]));
  }
  for (const Axis axis : all_axes) {
    if (!machine.axes[axis].present) continue;
    const std::vector<double>& own = weights[axis];
    const double wait_periods = delay_periods_ - mean_delay_periods(own);
    const auto whole_periods = static_cast<std::size_t>(wait_periods);
    const double fraction = wait_periods - std::floor(wait_periods);
    std::vector<Tap> taps;
    for (std::size_t age = 0; age <= own.size(); ++age) {
      const double weight = (age < own.size() ? (1 - fraction) * own[age] : 0) +
                            (age > 0 ? fraction * own[age - 1] : 0);
      // The newest command has whatever weight the others leave.
      if (weight > 0 && whole_periods + age > 0) taps.push_back({whole_periods + age, weight});
    }
    if (!taps.empty()) shaped_.push_back({axis, std::move(taps)});
  }
}

void CommandShaper::shape(const Position& command) {
  constexpr double still_units = 1e-7;
  const bool still = norm_squared(command - history_[newest_]) < still_units * still_units;
  still_periods_ = still ? still_periods_ + 1 : 0;
  const Position& latest = history_[newest_];
  for (ShapedAxis& shaped : shaped_) {
    const bool stands = command[shaped.axis] == latest[shaped.axis];
    shaped.still_periods = stands ? shaped.still_periods + 1 : 0;
  }
  newest_ = (newest_ == 0 ? history_.size() : newest_) - 1;
  history_[newest_] = command;

  const Position previous = std::exchange(before_lead_, command);
  output_ = command;
  const std::size_t size = history_.size();
  for (const auto& [axis, taps, still_periods] : shaped_) {
    if (still_periods >= size) continue;
    double shaped = command[axis];
    for (const auto& [age, weight] : taps) {
      const std::size_t slot = newest_ + age;
      shaped += weight * (history_[slot < size ? slot : slot - size][axis] - command[axis]);
    }
    output_[axis] = before_lead_[axis] = shaped;
  }
  for (const auto& [axis, lead_periods, min, max] : led_) {
    const double here = before_lead_[axis];
    output_[axis] = std::clamp(here + lead_periods * (here - previous[axis]), std::min(min, here),
                               std::max(max, here));
  }
}

void CommandShaper::rest_at(const Position& position) {
  std::ranges::fill(history_, position);
  output_ = before_lead_ = position;
  still_periods_ = memory_periods();
}

}  // namespace kerf

#include "runtime/outputs/beam_path.hpp"

#include <algorithm>
#include <utility>

#include "planner/periods.hpp"

namespace kerf {
namespace {

constexpr double beam_rounding_mm = 1e-9;

}  // namespace

BeamPath::BeamPath(const Machine& machine, const Position& start)
    : max_speed_(machine.spindle.max_speed),
      period_s_(machine.period_s),
      path_moves_(machine, {}, start),
      tool_(start) {}

double BeamPath::power_of(const Move& move) const {
  // A jog and a probe have a feed too, but only travel.
  const bool travels = move.kind == MoveKind::rapid || move.fixed_feed;
  if (travels || move.outputs.spindle == SpindleTurn::off) return 0;
  return std::clamp(move.outputs.spindle_rpm / max_speed_, 0.0, 1.0);
}

void BeamPath::add(const Move& move) {
  if (path_moves_.make(move).length_mm == 0) return;
  burns_.append() = {path_moves_.progress_mm(), power_of(move), move.feed_per_min,
                     move.outputs.spindle == SpindleTurn::counterclockwise};
}

void BeamPath::rest_at(const Move& event) {
  dwell_power_ = power_of(event);
  dwell_periods_left_ = event.fires_laser ? whole_periods_in(event.dwell_s, period_s_) : 0;
}

double BeamPath::Burn::power_at(double speed_per_min) const {
  constexpr double creeping_share = 0.001;  // A lagging axis never quite stands.
  if (power == 0 || speed_per_min <= creeping_share * feed_per_min) return 0;
  return follows_speed ? power * std::min(speed_per_min / feed_per_min, 1.0) : power;
}

BeamPath::Cover BeamPath::cover(double from_mm, double to_mm, double speed_per_min) const {
  Cover cover;
  double at_mm = from_mm;
  for (Index index = burns_.first(); index < burns_.end(); ++index) {
    const Burn& burn = burns_[index];
    const double part_mm = std::min(burn.to_mm, to_mm) - at_mm;
    if (part_mm > beam_rounding_mm) {
      const double power = burn.power_at(speed_per_min);
      const double share_before = (at_mm + part_mm / 2 - from_mm) / (to_mm - from_mm);
      cover.length_mm += part_mm;
      cover.energy_mm += power * part_mm;
      cover.shortfall_mm += power * part_mm * (0.5 - share_before);
      cover.least_power = std::min(cover.least_power, power);
      cover.most_power = std::max(cover.most_power, power);
      at_mm += part_mm;
    }
    if (burn.to_mm >= to_mm) break;
  }
  return cover;
}

double BeamPath::Cover::nearest_possible_mm(double wanted_mm) const {
  return length_mm > 0 ? std::clamp(wanted_mm, least_power * length_mm, most_power * length_mm) : 0;
}

double BeamPath::power_up_to(double to_mm, double speed_per_min) {
  const Cover now = cover(progress_mm_, to_mm, speed_per_min);
  if (now.length_mm == 0) return 0;
  progress_mm_ += now.length_mm;
  while (!burns_.empty() && burns_.front().to_mm <= to_mm) {
    burns_.forget_before(burns_.first() + 1);
  }

  const Cover next = cover(progress_mm_, progress_mm_ + now.length_mm, speed_per_min);
  const double wanted_mm = (now.shortfall_mm + next.shortfall_mm) / 2;
  const double offered_mm = next.energy_mm - next.nearest_possible_mm(next.energy_mm - wanted_mm);
  const double own_mm = now.nearest_possible_mm(now.energy_mm - borrowed_mm_);
  const double energy_mm = now.nearest_possible_mm(own_mm + offered_mm);
  borrowed_mm_ = energy_mm - own_mm;
  return energy_mm / now.length_mm;
}

double BeamPath::advance(const Setpoint& setpoint, bool held) {
  const Position step = setpoint.tool - std::exchange(tool_, setpoint.tool);
  const double linear_mm = linear_norm(step);
  const double speed_per_min =
      60 * (linear_mm > beam_rounding_mm ? linear_mm : norm(step)) / period_s_;
  const double power = power_up_to(setpoint.progress_mm, speed_per_min);
  if (held) return 0;
  if (dwell_periods_left_ > 0) {
    --dwell_periods_left_;
    return dwell_power_;
  }
  return power;
}

}  // namespace kerf

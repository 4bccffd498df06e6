#include "planner/model/impulse_response.hpp"

#include <algorithm>
#include <utility>

#include "machine/model/lag_model.hpp"

namespace kerf {

ImpulseResponse axis_response(const AxisSettings& axis, double period_s) {
  LagModel model(axis, period_s);
  double lead = command_lead_periods(axis, period_s);
  double command = 0;
  return impulse_response_of([&] {
    const double previous = std::exchange(command, 1 + std::exchange(lead, 0));
    return command - model.advance(command - previous);
  });
}

Moments moments_of(const ImpulseResponse& response) {
  double mean = 0;
  double mean_square = 0;
  double age = 0;
  for (const double weight : response) {
    mean += weight * age;
    mean_square += weight * age * age;
    ++age;
  }
  return {mean, mean_square - mean * mean};
}

double peak_gain_of(const ImpulseResponse& response) {
  double negative = 0;
  for (const double weight : response) negative += std::max(-weight, 0.0);
  return 1 + 2 * negative;
}

double peak_lag_periods_of(const ImpulseResponse& response) {
  double step_response = 0;
  double lag_periods = 0;
  for (const double weight : response) {
    step_response += weight;
    lag_periods += std::abs(1 - step_response);
  }
  return lag_periods;
}

// Summed from its oldest weight on, the response gives the output's acceleration after the stop. A
// second sum gives its speed, and a third the distance that it has yet to go.
Overshoot overshoot_of(const ImpulseResponse& response) {
  constexpr double faded_share = 0.3;
  std::vector<double> past_stop{0};  // The latest first.
  double acceleration = 0;
  double speed = 0;
  double short_of_stop = 0;
  for (std::size_t age = response.size(); age > 0; --age) {
    past_stop.push_back(speed / 2 - short_of_stop);
    acceleration += response[age - 1];
    speed += acceleration;
    short_of_stop += speed;
  }
  const double most = std::ranges::max(past_stop);
  const auto shows =
      std::ranges::find_if(past_stop, [&](double past) { return past > faded_share * most; });
  return {most, static_cast<double>(past_stop.end() - shows)};
}

double mismatch_periods2_of(const ImpulseResponse& first, const ImpulseResponse& second) {
  double step_difference = 0;
  double ramp_difference = 0;
  double mismatch = 0;
  for (std::size_t age = 0; age < std::max(first.size(), second.size()); ++age) {
    step_difference +=
        (age < first.size() ? first[age] : 0) - (age < second.size() ? second[age] : 0);
    ramp_difference += step_difference;
    mismatch += std::abs(ramp_difference);
  }
  return mismatch;
}

}  // namespace kerf

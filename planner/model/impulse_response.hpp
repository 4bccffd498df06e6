// What a chain of filters does, read off its response to one step.
#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "machine/model/machine.hpp"
#include "planner/command/filters.hpp"

namespace kerf {

/// The weight of the input of 0, 1, 2... periods ago in the output. The weights add up to 1.
using ImpulseResponse = std::vector<double>;

/// `output_after_step` advances a filter whose input has gone from 0 to 1, and returns its output.
template <class Advance>
ImpulseResponse impulse_response_of(Advance output_after_step) {
  constexpr std::size_t longest_periods = 1'000'000;
  constexpr double settled = 1e-9;
  ImpulseResponse response;
  double output = 0;
  while (response.size() < longest_periods) {
    const double change = output_after_step() - output;
    output += change;
    if (std::abs(1 - output) < settled && std::abs(change) < settled) break;
    response.push_back(change);
  }
  return response;
}

/// How the motor of one axis alone answers its command, with any lead.
ImpulseResponse axis_response(const AxisSettings& axis, double period_s);

Moments moments_of(const ImpulseResponse& response);

/// The most by which the filter can magnify a bounded input: 1 unless it overshoots.
double peak_gain_of(const ImpulseResponse& response);

/// The most by which the output can differ from an input that changes by 1 each period.
double peak_lag_periods_of(const ImpulseResponse& response);

/// What the output does once its input, whose step falls by 1 each period, has come to rest.
struct Overshoot {
  double periods2 = 0;         ///< How far it passes that place.
  double lasting_periods = 0;  ///< How long it takes to come most of the way back.
};
Overshoot overshoot_of(const ImpulseResponse& response);

/// The most by which two filters of equal mean can differ, for an input whose step changes by at
/// most 1 each period. If one is simply wider, this is half the difference of their variances.
double mismatch_periods2_of(const ImpulseResponse& first, const ImpulseResponse& second);

}  // namespace kerf

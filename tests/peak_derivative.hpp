// For judging sampled motion against an axis's limits.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace kerf {

/// The highest velocity (1), acceleration (2) or jerk (3), by finite differences.
inline double peak_derivative(std::vector<double> samples, int order, double period_s) {
  for (int taken = 0; taken < order && !samples.empty(); ++taken) {
    for (std::size_t k = 1; k < samples.size(); ++k) {
      samples[k - 1] = (samples[k] - samples[k - 1]) / period_s;
    }
    samples.pop_back();
  }
  double peak = 0;
  for (const double value : samples) peak = std::max(peak, std::abs(value));
  return peak;
}

}  // namespace kerf

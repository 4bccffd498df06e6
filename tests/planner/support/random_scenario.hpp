// Machines, programs and operators that nobody chose.
#pragma once

#include <cstdint>

#include "planner/support/scenario.hpp"

namespace kerf::test {

/// One build always gives the same for the same seed.
Scenario random_scenario(std::uint64_t seed);

/// What random_scenario() starts from: no lead, no ringing and no travel limits.
Scenario plain_random_scenario(std::uint64_t seed);

/// One small figure over and over, or a scribble, for longer than the planner looks ahead. That can
/// keep a frame swinging, and no repair can reach back to its start.
Scenario repeating_scenario(std::uint64_t seed);

}  // namespace kerf::test

// Says which lines of a program are over a limit that the planner could not keep, its own memory
// included.
#pragma once

#include <string>

#include "cli/job/job.hpp"
#include "cli/summary/summary.hpp"

namespace kerf {

/// "X reaches 1.44 times its max_jerk"
std::string overrun_text(const Overrun& overrun);

/// Prints a diagnostic for each of the summary's overruns.
void print_overruns(const Job& job, const Summary& summary, Severity severity);

/// Prints a note if the plan stops to empty its look-ahead.
void print_look_ahead_stops(const Job& job, const Summary& summary);

}  // namespace kerf

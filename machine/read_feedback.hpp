// Reads the keys of feedback_settings.hpp.
#pragma once

#include "machine/machine.hpp"
#include "machine/table_reader.hpp"

namespace kerf {

/// The axes and the M codes must have been read, and `[gpio]` need not.
void read_feedback(const TableReader& root, Machine& machine);

}  // namespace kerf

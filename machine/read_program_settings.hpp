// Reads `[program]`, `[tool.*]` and `[m_code.*]`.
#pragma once

#include <string>

#include "machine/program_settings.hpp"
#include "machine/table_reader.hpp"

namespace kerf {

/// `file_name` is the machine file's: relative paths in it count from its folder.
ProgramSettings read_program_settings(const TableReader& root, const std::string& file_name);

}  // namespace kerf

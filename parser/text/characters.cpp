#include "parser/text/characters.hpp"

namespace kerf::gcode {

std::string folded(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (!is_blank(c)) result += to_lower(c);
  }
  return result;
}

}  // namespace kerf::gcode

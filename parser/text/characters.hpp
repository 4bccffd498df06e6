// ASCII character classes that, unlike <cctype>, take any byte and ignore the locale.
#pragma once

#include <string>
#include <string_view>

namespace kerf::gcode {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char to_upper(char c) {
  return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
}
constexpr char to_lower(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}
constexpr bool is_letter(char c) { return to_upper(c) >= 'A' && to_upper(c) <= 'Z'; }

/// `text` as G-code compares it: in lower case and without blanks.
std::string folded(std::string_view text);

}  // namespace kerf::gcode

#include "cli/output/safe_text.hpp"

#include <algorithm>
#include <cctype>
#include <initializer_list>
#include <utility>

namespace kerf {
namespace {

bool begins_character(char byte) { return (byte & 0xC0) != 0x80; }

std::string replaced(std::string_view text,
                     std::initializer_list<std::pair<char, std::string_view>> replacements) {
  std::string result;
  for (const char letter : text) {
    const auto* found =
        std::ranges::find(replacements, letter, [](auto pair) { return pair.first; });
    result += found == replacements.end() ? std::string_view(&letter, 1) : found->second;
  }
  return result;
}

}  // namespace

std::size_t character_count(std::string_view text) {
  return std::ranges::count_if(text, begins_character);
}

std::string shortened(std::string_view text, std::size_t most_characters) {
  if (character_count(text) <= most_characters) return std::string(text);
  const std::string dots(std::min<std::size_t>(3, most_characters), '.');
  std::size_t bytes = 0;
  for (std::size_t kept = 0; kept + dots.size() < most_characters; ++kept) {
    ++bytes;
    while (!begins_character(text[bytes])) ++bytes;
  }
  return std::string(text.substr(0, bytes)) + dots;
}

std::string markup_text(std::string_view text) {
  return replaced(printable(text),
                  {{'&', "&amp;"}, {'<', "&lt;"}, {'>', "&gt;"}, {'"', "&quot;"}, {'\'', "&#39;"}});
}

std::string csv_text(std::string_view text) {
  const std::string field = replaced(printable(text), {{'"', "\"\""}});
  const std::size_t first = field.find_first_not_of(' ');
  const bool formula = first != std::string::npos && field.find_first_of("=+-@") == first;
  return (formula ? "\"'" : "\"") + field + '"';
}

std::string json_text(std::string_view text) {
  return '"' + replaced(printable(text), {{'"', "\\\""}, {'\\', "\\\\"}}) + '"';
}

std::string shell_word(std::string_view text) {
  const bool plain = !text.empty() && std::ranges::all_of(text, [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("+,-./:=@_").find(static_cast<char>(letter)) != std::string_view::npos;
  });
  return plain ? std::string(text) : "'" + replaced(text, {{'\'', "'\\''"}}) + "'";
}

}  // namespace kerf

#include "cli/output/output.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

namespace kerf {

void Output::flush() { destination_->write({buffer_.data(), std::exchange(size_, 0)}); }

void Output::commit() {
  flush();
  destination_->commit();
}

void Output::write_long(std::string_view text) {
  flush();
  destination_->write(text);
}

// Whole nanounits print several times faster than a correctly rounded double does.
void Output::write_decimals(double value, bool keep_zeros) {
  constexpr std::int64_t billion = 1'000'000'000;
  constexpr double largest_exact = 1e6;
  if (!(std::abs(value) < largest_exact)) {
    write(keep_zeros ? fmt::format("{:.9f}", value) : fmt::format("{:.15g}", value));
    return;
  }
  const std::int64_t nanounits = std::llrint(std::abs(value) * billion);
  char* const begin = room_for_number();
  char* end = begin;
  if (value < 0 && nanounits != 0) *end++ = '-';
  end = std::to_chars(end, begin + longest_number, nanounits / billion).ptr;

  auto fraction = static_cast<std::uint32_t>(nanounits % billion);
  if (keep_zeros || fraction != 0) {
    // The leading 1 keeps the fraction's leading zeros, and then makes way for the point.
    fraction += billion;
    while (!keep_zeros && fraction % 1000 == 0) fraction /= 1000;
    while (!keep_zeros && fraction % 10 == 0) fraction /= 10;
    char* const point = end;
    end = std::to_chars(point, begin + longest_number, fraction).ptr;
    *point = '.';
  }
  size_ += end - begin;
}

void print_result(std::string_view text) {
  Output output = Output::standard();
  output.write(text);
  output.commit();
}

}  // namespace kerf

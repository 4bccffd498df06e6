// Buffered text for a Destination, quick enough for millions of rows.
#pragma once

#include <charconv>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cli/output/destination.hpp"

namespace kerf {

/// Whatever has not been committed when this is destroyed may be lost, and a file is then left as
/// it was.
class Output {
 public:
  /// `-` is standard output. Throws Failure.
  explicit Output(const std::string& path, Delivery delivery = Delivery::streamed)
      : destination_(open_destination(path, delivery)) {}
  static Output standard(Delivery delivery = Delivery::streamed) { return Output("-", delivery); }

  void write(std::string_view text) {
    if (text.size() > capacity - size_) {
      write_long(text);
      return;
    }
    std::memcpy(&buffer_[size_], text.data(), text.size());
    size_ += text.size();
  }

  void write(char letter) { write({&letter, 1}); }

  void write_integer(std::int64_t value) {
    char* const begin = room_for_number();
    size_ += std::to_chars(begin, begin + longest_number, value).ptr - begin;
  }

  /// With nine decimals: 1.500000000.
  void write_fixed(double value) { write_decimals(value, true); }
  /// With as many of nine decimals as it needs: 1.5.
  void write_number(double value) { write_decimals(value, false); }

  void flush();
  void commit();

 private:
  static constexpr std::size_t capacity = 1 << 16;
  static constexpr std::size_t longest_number = 32;

  char* room_for_number() {
    if (capacity - size_ < longest_number) flush();
    return &buffer_[size_];
  }
  void write_long(std::string_view text);
  void write_decimals(double value, bool keep_zeros);

  std::unique_ptr<Destination> destination_;
  std::vector<char> buffer_ = std::vector<char>(capacity + 1);
  std::size_t size_ = 0;
};

/// Writes the whole result of a command to standard output.
void print_result(std::string_view text);

}  // namespace kerf

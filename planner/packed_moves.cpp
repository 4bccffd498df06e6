#include "planner/packed_moves.hpp"

#include <array>
#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

namespace kerf {
namespace {

constexpr Index moves_per_page = 128;
/// A message outlives its move, since the front end may have to keep it for a slow terminal.
constexpr Index text_weight = 3;

/// Calls `visit` for each number in which a move may differ from its pattern, of both at once.
void pair_numbers(auto& move, const Move& pattern, const auto& visit) {
  visit(move.line, pattern.line);
  visit(move.step, pattern.step);
  visit(move.feed_per_min, pattern.feed_per_min);
  visit(move.outputs.spindle_rpm, pattern.outputs.spindle_rpm);
  visit(move.arc.sweep_rad, pattern.arc.sweep_rad);
  for (const Axis axis : all_axes) {
    visit(move.start[axis], pattern.start[axis]);
    visit(move.end[axis], pattern.end[axis]);
    visit(move.arc.center[axis], pattern.arc.center[axis]);
  }
}

bool fits_pattern(const Move& move, const Move& pattern) {
  if (move.kind != pattern.kind) return false;
  Move rest = move;
  pair_numbers(rest, pattern, [](auto& number, auto usual) { number = usual; });
  return rest == pattern;
}

}  // namespace

class PackedMoves::Page {
 public:
  [[nodiscard]] Index bytes() const { return bytes_; }

  void append(Index slot, const Move& move, bool packs) {
    Record& record = records_[slot];
    record = {.first_place = static_cast<std::uint16_t>(places_.size()),
              .pattern = static_cast<std::uint16_t>(packs ? find_pattern(move) : patterns_.size())};
    if (record.pattern == patterns_.size()) {
      if (!packs) patterns_.reserve(moves_per_page);
      patterns_.push_back(move);
      bytes_ += Index{sizeof(Move)} + (move.text ? text_weight * std::ssize(*move.text) : 0);
    } else {
      add_numbers(record, move);
    }
    if (slot + 1 < moves_per_page) return;
    patterns_.shrink_to_fit();
    places_.shrink_to_fit();
    numbers_.shrink_to_fit();
  }

  void unpack(Index slot, Move& move) const {
    const Record& record = records_[slot];
    move = patterns_[record.pattern];
    if (record.differing == 0) return;
    std::uint32_t differing = record.differing;
    std::size_t next = record.first_place;
    pair_numbers(move, move, [&](auto& number, auto usual) {
      if ((differing & 1U) != 0) {
        number = std::bit_cast<decltype(usual)>(numbers_[places_[next++]]);
      }
      differing >>= 1U;
    });
  }

 private:
  struct Record {
    std::uint32_t differing = 0;  ///< A bit for each number, in the order of pair_numbers().
    std::uint16_t first_place = 0;
    std::uint16_t pattern = 0;
  };

  /// Returns the number of patterns if none of the latest fits.
  [[nodiscard]] std::size_t find_pattern(const Move& move) const {
    constexpr std::size_t most_tried = 8;
    const std::size_t count = patterns_.size();
    for (std::size_t tried = 1; tried <= std::min(most_tried, count); ++tried) {
      if (fits_pattern(move, patterns_[count - tried])) return count - tried;
    }
    return count;
  }

  void add_numbers(Record& record, const Move& move) {
    std::uint32_t bit = 1;
    pair_numbers(move, patterns_[record.pattern], [&](auto number, auto usual) {
      const auto bits = std::bit_cast<std::uint64_t>(number);
      if (bits != std::bit_cast<std::uint64_t>(usual)) {
        record.differing |= bit;
        places_.push_back(place_of(bits));
        bytes_ += sizeof(places_.back());
      }
      bit <<= 1U;
    });
  }

  /// A move starts where the one before it ends, and shares its line with its S word. So a number
  /// that is among the latest is not stored again.
  std::uint16_t place_of(std::uint64_t bits) {
    constexpr std::size_t most_tried = 16;
    const std::size_t count = numbers_.size();
    for (std::size_t tried = 1; tried <= std::min(most_tried, count); ++tried) {
      if (numbers_[count - tried] == bits) return static_cast<std::uint16_t>(count - tried);
    }
    numbers_.push_back(bits);
    bytes_ += sizeof(bits);
    return static_cast<std::uint16_t>(count);
  }

  std::array<Record, moves_per_page> records_;
  std::vector<Move> patterns_;
  std::vector<std::uint16_t> places_;  ///< In `numbers_`, of each number that differs.
  std::vector<std::uint64_t> numbers_;
  Index bytes_ = sizeof(records_);
};

void PackedMoves::append(const Move& move) {
  if (end_ % moves_per_page == 0) {
    pages_.append() = std::make_shared<Page>();
  } else {
    bytes_ -= pages_.back()->bytes();
    if (pages_.back().use_count() > 1) pages_.back() = std::make_shared<Page>(*pages_.back());
  }
  pages_.back()->append(end_ % moves_per_page, move, packs());
  bytes_ += pages_.back()->bytes();
  ++end_;
}

void PackedMoves::unpack(Index index, Move& move) const {
  assert(first_ <= index && index < end_);
  pages_[index / moves_per_page]->unpack(index % moves_per_page, move);
}

void PackedMoves::forget_before(Index index) {
  first_ = std::clamp(index, first_, end_);
  for (; pages_.first() < first_ / moves_per_page; pages_.forget_before(pages_.first() + 1)) {
    bytes_ -= std::exchange(pages_.front(), nullptr)->bytes();
  }
}

}  // namespace kerf

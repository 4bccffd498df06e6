// Moves that wait their turn, in a small part of the memory.
//
// Moves that follow each other mostly differ in a few numbers. So each is stored as an earlier move
// that is otherwise the same, its pattern, and those numbers.
#pragma once

#include <memory>

#include "machine/model/move.hpp"
#include "planner/window.hpp"

namespace kerf {

/// Indexed as a Window is. Copies share what they have in common.
class PackedMoves {
 public:
  [[nodiscard]] Index first() const { return first_; }
  [[nodiscard]] Index end() const { return end_; }
  [[nodiscard]] bool empty() const { return first_ == end_; }
  /// What the moves and their messages take up. It depends on nothing but the calls made so far.
  [[nodiscard]] Index bytes() const { return bytes_; }
  /// Packing takes time, so a move is packed only if many are waiting.
  [[nodiscard]] bool packs() const {
    constexpr Index least_worth_packing = 512;
    return end_ - first_ >= least_worth_packing;
  }

  void append(const Move& move);
  void unpack(Index index, Move& move) const;
  [[nodiscard]] Move operator[](Index index) const {
    Move move;
    unpack(index, move);
    return move;
  }
  void forget_before(Index index);

 private:
  class Page;

  Window<std::shared_ptr<Page>> pages_;
  Index first_ = 0;
  Index end_ = 0;
  Index bytes_ = 0;
};

}  // namespace kerf

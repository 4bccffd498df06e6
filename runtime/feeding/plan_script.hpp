// All that a planner is told during a run, kept so that an earlier copy of it can be told the same.
#pragma once

#include <functional>
#include <optional>
#include <set>
#include <utility>

#include "machine/model/move.hpp"
#include "planner/packed_moves.hpp"
#include "planner/setpoint.hpp"
#include "planner/window.hpp"

namespace kerf {

struct ControlChange {
  Index setpoint = 0;  ///< The first that may be affected.
  OperatorControls controls;
};

/// A source's answer when it is asked for a move.
struct Supply {
  const Move* move = nullptr;  ///< Valid until the source is asked again.
  bool more_may_come = false;  ///< With no move: "nothing yet", and not "the end".
};

class PlanScript {
 public:
  struct Entry {
    Move move;
    bool from_rest = false;  ///< It came too late to be joined to the move before it.
  };

  explicit PlanScript(std::function<Supply()> read) : read_(std::move(read)) {}

  /// Nothing if the source had no more.
  std::optional<Entry> entry(Index index) {
    while (index >= moves_.end() && !dry_) read_one();
    if (index >= moves_.end()) return std::nullopt;
    return Entry{moves_[index], from_rest_.contains(index)};
  }

  /// Whether that move is yet to be read, and had better wait until earlier ones are forgotten.
  [[nodiscard]] bool lacks_room_for(Index index) const {
    constexpr Index most_bytes = 1'000'000;
    return index == moves_.end() && !dry_ && moves_.bytes() > most_bytes && !moves_.empty();
  }

  /// The source had nothing yet when it was last asked. Only resume() asks it again, so that all
  /// copies of a planner find the same end.
  [[nodiscard]] bool is_paused() const { return dry_ && more_may_come_; }
  /// Returns whether a move has come. Its index is what end() was.
  bool resume() {
    read_one();
    return !dry_;
  }
  void start_from_rest(Index index) { from_rest_.insert(index); }

  [[nodiscard]] Index end() const { return moves_.end(); }
  void forget_moves_before(Index index) {
    moves_.forget_before(index);
    from_rest_.erase(from_rest_.begin(), from_rest_.lower_bound(index));
  }

  /// In the order of their setpoints.
  Window<ControlChange> changes;

 private:
  void read_one() {
    const Supply supply = read_();
    dry_ = supply.move == nullptr;
    more_may_come_ = supply.more_may_come;
    if (!dry_) moves_.append(*supply.move);
  }

  std::function<Supply()> read_;
  PackedMoves moves_;
  std::set<Index> from_rest_;
  bool dry_ = false;
  bool more_may_come_ = false;
};

}  // namespace kerf

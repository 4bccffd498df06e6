// The path that errors are measured against: the program's own, as straight chords.
#pragma once

#include "planner/path/path_move.hpp"
#include "planner/shared_window.hpp"

namespace kerf {

struct Chord {
  [[nodiscard]] double fraction_at(double progress_mm) const {
    return std::min(std::max((progress_mm - from_mm) * per_length_mm, 0.0), 1.0);
  }
  /// Rounding must not carry the progress past a corner at which the tool is to stop.
  [[nodiscard]] bool is_passed_by(double progress_mm) const {
    constexpr double rounding_mm = 1e-7;
    return progress_mm > to_mm + rounding_mm;
  }

  Position start;
  Position run;  ///< From its start to its end.
  double from_mm = 0;
  double to_mm = 0;
  double per_length_mm = 0;  ///< 1 / (to - from)
  double per_run_mm2 = 0;    ///< 1 / |run|²
  double tolerance_mm = 0;
  Index move = 0;
  bool on_arc = false;
  bool from_rest = false;  ///< The tool comes into position at its start.
};

struct PathPlace {
  Index chord = 0;
  double fraction = 0;
};

class ProgrammedPath {
 public:
  /// A move of some length.
  void add(const PathMove& move);

  /// Whether there is such a chord yet. Arcs are cut up only as far as they are asked for.
  bool has(Index index) { return index < chords_.end() || cut_arcs_up_to(index); }
  const Chord& operator[](Index index) const { return chords_[index]; }
  [[nodiscard]] Index first() const { return chords_.first(); }
  void forget_before(Index index) { chords_.forget_before(index); }
  [[nodiscard]] Index bytes() const {
    return chords_.bytes() + waiting_.bytes() + waiting_.size() * Index{sizeof(Helix)};
  }

 private:
  [[gnu::noinline]] bool cut_arcs_up_to(Index index);
  /// `from` and `to` are fractions of the move.
  void add_chord(const PathMove& move, const Position& start, const Position& end, double from,
                 double to);

  SharedWindow<Chord> chords_;
  SharedWindow<PathMove> waiting_;  ///< An arc that is being cut up, and the moves after it.
  Index cut_chords_ = 0;
  Position cut_end_;
};

}  // namespace kerf

// Measures path error as the tool goes, in constant memory.
//
// Pairing the tool with the programmed point of equal progress walks both in order, so the length
// of that *leash* is an upper bound on the path error. The meter starts from that pairing and
// slides one end to the nearest point, never back past an earlier pair:
// - the tool's position in each period slides along the path;
// - each corner of the path slides along the tool's trail, which is how a missed tip counts.
// Where the tool overshoots and comes back, the point of the path waits half-way.
//
// That says where the error is and how large. It is an estimate where the path loops within the
// tolerance, so the promise itself rests on LeashProof.
#pragma once

#include <compare>
#include <vector>

#include "planner/proof/leash_proof.hpp"
#include "planner/proof/programmed_path.hpp"
#include "planner/shared_window.hpp"

namespace kerf {

struct Reading {
  double error_mm = 0;
  double tolerance_mm = unlimited;
  Index move = 0;

  /// Becomes `other` if that is nearer to its tolerance.
  void keep_worse(const Reading& other) {
    if (other.error_mm - other.tolerance_mm > error_mm - tolerance_mm) *this = other;
  }
};

struct Measurement {
  Reading setpoint;
  Reading worst;            ///< Of the setpoint and the corners that it has closed.
  Index stuck_periods = 0;  ///< If not proven: how long ago the walker was left behind.
  bool proven = true;       ///< That the tool has been within the budget up to here.
};

class ErrorMeter {
  /// A place on the trail: between the setpoints `step - 1` and `step`.
  struct TrailPlace {
    Index step = 0;
    double fraction = 0;

    auto operator<=>(const TrailPlace&) const = default;
  };

  struct TrailEntry {
    Position tool;
    PathPlace place;       ///< Of its progress.
    bool anchored = true;  ///< It is proven that the walker can be there.
  };

  /// A corner that the progress has passed, and that the tool may still be nearing.
  struct OpenCorner {
    TrailPlace crossing;
    double leash_mm2 = 0;
    Index step = 0;  ///< How far it has slid.
  };

  /// An earlier setpoint, which the walker had to come near.
  struct Outpost {
    Position tool;
    double paired_mm = 0;  ///< The progress that it slid to.
    double off_mm = 0;     ///< How far it is from there.
  };

 public:
  /// All that rewind() needs to go back to an earlier setpoint.
  struct Mark {
    Index trail_end = 0;
    Index jump_step = 0;  ///< The trail is unbroken from here on.
    double progress_mm = 0;
    PathPlace place;   ///< Of the progress.
    PathPlace paired;  ///< Where the latest setpoint has slid to.
    Outpost furthest;  ///< The setpoint that has slid furthest along the path.
    Outpost widest;    ///< The same, if its distance from the path counts too.
    TrailPlace last_corner;
    /// The longest leash of the corners that have slid in among each other, up to the last.
    double tangle_mm2 = 0;
    double passed_on_mm = 0;  ///< An error that the last corner left to the chord after it.
    std::vector<OpenCorner> open_corners;  ///< The ends of the chords just before `place`.
    LeashProof proof;
    Index abreast_step = 0;  ///< When its walker could last be beside the tool.

    /// The first chord whose error may still rise.
    [[nodiscard]] Index open_chord() const { return place.chord - std::ssize(open_corners); }
  };

  /// How many setpoints or chords a pair may slide. Stopping early can only overstate the error.
  static constexpr Index longest_slide = 256;

  /// With `budgets` it also proves that they are kept. On a frame that rings, a SwingMeter does.
  ErrorMeter(const Position& start, const PlanContext* budgets);

  /// `at_rest` says that the tool has come into position, and will get no nearer to any corner.
  Measurement measure(ProgrammedPath& path, const Position& tool, double progress_mm, bool at_rest);
  /// Moves on without measuring what lies between.
  [[gnu::noinline]] void jump(ProgrammedPath& path, const Position& tool, double progress_mm);

  /// For the corner at the end of each chord before mark().open_chord().
  [[nodiscard]] const SharedWindow<Reading>& corners() const { return corners_; }
  void forget_corners_before(Index chord) { corners_.forget_before(chord); }

  /// For how long the proof's walker has not been beside the tool.
  [[nodiscard]] Index walker_behind_periods() const {
    return now_.proof.searching() ? now_.trail_end - 1 - now_.abreast_step : 0;
  }

  [[nodiscard]] const Mark& mark() const { return now_; }
  void rewind(const Mark& mark);
  /// No rewind will go back further than `mark`. Returns the first chord that is still needed.
  Index forget_before(const Mark& mark);

 private:
  TrailEntry& extend_trail(const Position& tool);
  /// Each returns whether the leash stays within the budget.
  bool open_corners(ProgrammedPath& path, double progress_mm);
  bool place_progress(TrailEntry& latest, const Chord& chord, double progress_mm);
  [[nodiscard]] bool in_budget(double leash_mm2, double tolerance_mm) const;
  /// Cuts an error that may read high down to the budget, and so leaves the verdict to the proof.
  [[nodiscard]] double within_budget(double error_mm, double tolerance_mm) const;

  [[gnu::noinline]] void prove(ProgrammedPath& path, bool at_rest, Measurement& measurement);
  void close_corners(const ProgrammedPath& path, bool at_rest, Reading& worst);
  /// `corner` has slid to `place`, which is the root of `distance_mm2` away from it.
  void close_corner(const ProgrammedPath& path, const OpenCorner& corner, const TrailPlace& place,
                    double distance_mm2, Reading& worst);
  [[nodiscard]] Foot foot_on_trail(const Position& corner, Index step) const;
  Reading measure_setpoint(ProgrammedPath& path, const Position& tool);
  [[gnu::noinline]] double waiting_leash_mm(ProgrammedPath& path, const Outpost& outpost) const;

  const PlanContext* budgets_;
  bool proves_;
  Index replay_steps_ = 0;
  SharedWindow<TrailEntry> trail_;
  SharedWindow<Reading> corners_;
  Mark now_;
};

}  // namespace kerf

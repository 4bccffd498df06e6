// Proves that the tool keeps the tolerance at every frequency at which the frame may ring.
//
// All those tools lie in one ToolBox. A walker goes along the programmed path, never backwards, and
// stays near the box. The walker's distance to the box's furthest corner then bounds the path error
// of every one of them.
//
// The walker goes to the point nearest to the box, but only within some distance of the tool's own
// progress. That distance shrinks with the speed, so a plan that is slow enough always passes.
#pragma once

#include "planner/model/frame_range.hpp"
#include "planner/proof/error_meter.hpp"
#include "planner/proof/programmed_path.hpp"

namespace kerf {

/// A plain value: a copy of it is a checkpoint.
class SwingMeter {
 public:
  /// The tool can be ahead of or behind its progress by `leeway_periods` of its motion.
  SwingMeter(const Position& start, double leeway_periods)
      : leeway_periods_(leeway_periods), box_{start} {}

  /// One period. Returns the longest distance in it.
  Reading measure(ProgrammedPath& path, const ToolBox& box, double progress_mm);
  /// Moves on without measuring what lies between.
  void jump(ProgrammedPath& path, const ToolBox& box, double progress_mm);

  /// How far the walker is ahead of the tool's progress, or behind it.
  [[nodiscard]] double walker_off_progress_mm() const {
    return std::abs(walker_mm_ - progress_mm_);
  }
  /// The first chord that it may still look at.
  [[nodiscard]] Index first_chord() const { return std::min(walker_.chord, progress_chord_); }

 private:
  /// The worst of the corners from the walker to the start of `chord`, while the box goes to `box`.
  [[nodiscard]] Reading pass_corners(const ProgrammedPath& path, const ToolBox& box,
                                     Index chord) const;
  void follow_progress(ProgrammedPath& path, double progress_mm);
  [[nodiscard]] PathPlace nearest_place(ProgrammedPath& path, const Position& point, double from_mm,
                                        double to_mm) const;

  double leeway_periods_;
  ToolBox box_;
  double progress_mm_ = 0;
  Index progress_chord_ = 0;
  PathPlace walker_;
  double walker_mm_ = 0;
};

}  // namespace kerf

#include "planner/proof/swing_meter.hpp"

#include <algorithm>
#include <cmath>

namespace kerf {

Reading SwingMeter::measure(ProgrammedPath& path, const ToolBox& box, double progress_mm) {
  if (!path.has(walker_.chord)) {
    box_ = box;
    return {};
  }
  const double leeway_mm =
      leeway_periods_ * std::max(progress_mm - progress_mm_, 0.0) + peak(box.half_size);
  follow_progress(path, progress_mm);
  const double from_mm = std::max(progress_mm_ - leeway_mm, walker_mm_);
  const PathPlace place =
      nearest_place(path, box.center, from_mm, std::max(progress_mm_ + leeway_mm, from_mm));

  const Chord& chord = path[place.chord];
  Reading worst{std::sqrt(box.furthest_squared(chord.start + chord.run * place.fraction)),
                chord.tolerance_mm, chord.move};
  if (place.chord > walker_.chord) worst.keep_worse(pass_corners(path, box, place.chord));
  box_ = box;
  walker_ = place;
  walker_mm_ = std::lerp(chord.from_mm, chord.to_mm, place.fraction);
  return worst;
}

// The distance is convex, so between the ends of the period only the path's corners can be worse.
Reading SwingMeter::pass_corners(const ProgrammedPath& path, const ToolBox& box,
                                 Index chord) const {
  const Position step = box.center - box_.center;
  const double step_mm2 = norm_squared(step);
  const double per_step_mm2 = step_mm2 > 0 ? 1 / step_mm2 : 0;
  Reading worst;
  double fraction = 0;
  for (Index index = walker_.chord; index < chord; ++index) {
    const Chord& next = path[index + 1];
    fraction = foot_of(next.start - box_.center, step, per_step_mm2, fraction).fraction;
    const ToolBox passing{box_.center + step * fraction,
                          box_.half_size + (box.half_size - box_.half_size) * fraction};
    worst.keep_worse({std::sqrt(passing.furthest_squared(next.start)),
                      std::min(path[index].tolerance_mm, next.tolerance_mm), next.move});
  }
  return worst;
}

void SwingMeter::jump(ProgrammedPath& path, const ToolBox& box, double progress_mm) {
  box_ = box;
  if (!path.has(walker_.chord)) return;
  follow_progress(path, progress_mm);
  if (progress_mm_ <= walker_mm_) return;
  walker_ = {progress_chord_, path[progress_chord_].fraction_at(progress_mm_)};
  walker_mm_ = progress_mm_;
}

void SwingMeter::follow_progress(ProgrammedPath& path, double progress_mm) {
  progress_mm_ = std::max(progress_mm_, progress_mm);
  while (path[progress_chord_].is_passed_by(progress_mm_) && path.has(progress_chord_ + 1)) {
    ++progress_chord_;
  }
}

/// Slides downhill from the chord of the tool's progress, between two values of progress.
PathPlace SwingMeter::nearest_place(ProgrammedPath& path, const Position& point, double from_mm,
                                    double to_mm) const {
  const auto fraction_on = [&](const Chord& chord) {
    const double nearest = dot(point - chord.start, chord.run) * chord.per_run_mm2;
    return std::max(std::min(nearest, chord.fraction_at(to_mm)), chord.fraction_at(from_mm));
  };
  const Index home = std::max(progress_chord_, walker_.chord);
  PathPlace place{home, fraction_on(path[home])};
  while (place.fraction == 0 && place.chord > walker_.chord &&
         path[place.chord].from_mm > from_mm) {
    place.fraction = fraction_on(path[--place.chord]);
  }
  // The path after a rest may not be known yet, and a second rehearsal must read as the first did.
  while (place.fraction == 1 && place.chord >= home && path[place.chord].is_passed_by(to_mm) &&
         path.has(place.chord + 1) && !path[place.chord + 1].from_rest) {
    place.fraction = fraction_on(path[++place.chord]);
  }
  return place;
}

}  // namespace kerf

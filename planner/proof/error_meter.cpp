#include "planner/proof/error_meter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace kerf {
namespace {

/// Every checkpoint has a copy of the open corners. Closing one early can only overstate the error.
constexpr Index most_open_corners = 1000;
/// A walker that has been left behind for longer counts as lost, while a repair can still reach
/// back.
constexpr Index longest_wait_periods = 1000;

}  // namespace

ErrorMeter::ErrorMeter(const Position& start, const PlanContext* budgets)
    : budgets_(budgets), proves_(budgets != nullptr && !budgets->plans_for_ringing()) {
  extend_trail(start);
  if (budgets != nullptr) {
    const double spread_s = std::sqrt(budgets->response.slowest_kernel().variance_s2());
    replay_steps_ = std::min(budgets->periods_in(spread_s) + 1, longest_slide - 1);
  }
}

ErrorMeter::TrailEntry& ErrorMeter::extend_trail(const Position& tool) {
  TrailEntry& entry = trail_.append();
  entry.tool = tool;
  entry.place = {};
  entry.anchored = true;
  now_.trail_end = trail_.end();
  return entry;
}

Measurement ErrorMeter::measure(ProgrammedPath& path, const Position& tool, double progress_mm,
                                bool at_rest) {
  TrailEntry& latest = extend_trail(tool);
  if (!path.has(now_.place.chord)) return {};
  progress_mm = std::max(progress_mm, now_.progress_mm);
  const bool corners_leashed = open_corners(path, progress_mm);
  const bool leashed =
      place_progress(latest, path[now_.place.chord], progress_mm) && corners_leashed;

  const Reading setpoint = measure_setpoint(path, tool);
  Measurement measurement{setpoint, setpoint};
  if (!now_.open_corners.empty()) close_corners(path, at_rest, measurement.worst);

  if (proves_ && (!leashed || now_.proof.searching())) prove(path, at_rest, measurement);
  return measurement;
}

void ErrorMeter::prove(ProgrammedPath& path, bool at_rest, Measurement& measurement) {
  LeashProof& proof = now_.proof;
  const Index last = trail_.end() - 1;
  Index step = last - 1;
  if (!proof.searching()) {
    // The walker may have had to turn a corner some time before the leash grew too long.
    step = std::max({last - replay_steps_, trail_.first(), now_.jump_step});
    while (!trail_[step].anchored) ++step;
    proof.start_search(trail_[step].place);
    now_.abreast_step = last;
  }
  bool proven = true;
  for (; proven && step < last; ++step) {
    proven = proof.follow(path, trail_[step].tool, trail_[step + 1].tool, *budgets_);
  }
  if (proof.reaches(now_.paired.chord)) now_.abreast_step = last;
  const bool is_overdue = at_rest || last - now_.abreast_step > longest_wait_periods;
  if (proven && !proof.rejoin(now_.place) && is_overdue) proven = false;
  if (!proven) {
    measurement.proven = false;
    measurement.stuck_periods = last - std::exchange(now_.abreast_step, last);
    proof.start_search(at_rest ? now_.place : now_.paired);
  }
  trail_.edit(last).anchored = !proof.searching();
}

bool ErrorMeter::in_budget(double leash_mm2, double tolerance_mm) const {
  return budgets_ == nullptr || leash_mm2 <= square(budgets_->budget_mm(tolerance_mm));
}

double ErrorMeter::within_budget(double error_mm, double tolerance_mm) const {
  return budgets_ == nullptr ? error_mm : std::min(error_mm, budgets_->budget_mm(tolerance_mm));
}

bool ErrorMeter::open_corners(ProgrammedPath& path, double progress_mm) {
  const Index step = trail_.end() - 1;
  Index& chord = now_.place.chord;
  bool leashed = true;
  while (path[chord].is_passed_by(progress_mm) && path.has(chord + 1)) {
    const Chord& ended = path[chord];
    const Chord& next = path[++chord];
    const double gone_mm = next.from_mm - now_.progress_mm;
    const double fraction = gone_mm > 0 ? gone_mm / (progress_mm - now_.progress_mm) : 0;
    const Position& before = trail_[step - 1].tool;
    const double leash_mm2 =
        norm_squared(before - next.start + (trail_[step].tool - before) * fraction);
    now_.open_corners.push_back({{step, fraction}, leash_mm2, step});
    leashed = leashed && in_budget(leash_mm2, std::min(ended.tolerance_mm, next.tolerance_mm));
  }
  return leashed;
}

bool ErrorMeter::place_progress(TrailEntry& latest, const Chord& chord, double progress_mm) {
  now_.progress_mm = progress_mm;
  latest.place.chord = now_.place.chord;
  latest.place.fraction = now_.place.fraction = chord.fraction_at(progress_mm);
  return !proves_ ||
         in_budget(norm_squared(latest.tool - chord.start - chord.run * now_.place.fraction),
                   chord.tolerance_mm);
}

Foot ErrorMeter::foot_on_trail(const Position& corner, Index step) const {
  const double least_fraction = step == now_.last_corner.step ? now_.last_corner.fraction : 0;
  const Position run = trail_[step].tool - trail_[step - 1].tool;
  const double run_mm2 = norm_squared(run);
  return foot_of(corner - trail_[step - 1].tool, run, run_mm2 > 0 ? 1 / run_mm2 : 0,
                 least_fraction);
}

void ErrorMeter::close_corners(const ProgrammedPath& path, bool at_rest, Reading& worst) {
  auto open = now_.open_corners.begin();
  for (; open != now_.open_corners.end(); ++open) {
    const Position& corner = path[corners_.end() + 1].start;
    const Index earliest =
        std::max({now_.last_corner.step, trail_.first() + 1, open->step - longest_slide});
    Index step = std::max(open->step, earliest);
    Foot foot = foot_on_trail(corner, step);
    while (foot.fraction == 0 && step > earliest) foot = foot_on_trail(corner, --step);
    while (foot.fraction == 1 && step + 1 < trail_.end()) foot = foot_on_trail(corner, ++step);
    if (foot.fraction == 1 && !at_rest && now_.open_corners.end() - open <= most_open_corners) {
      open->step = step;
      break;
    }
    close_corner(path, *open, {step, foot.fraction}, foot.distance_squared, worst);
  }
  now_.open_corners.erase(now_.open_corners.begin(), open);
}

void ErrorMeter::close_corner(const ProgrammedPath& path, const OpenCorner& corner,
                              const TrailPlace& place, double distance_mm2, Reading& worst) {
  const Chord& before = path[corners_.end()];
  const Chord& after = path[corners_.end() + 1];
  const Chord& tighter = after.tolerance_mm < before.tolerance_mm ? after : before;
  // If an earlier corner has slid past this one, it may be better that neither had moved.
  const bool tangled = corner.crossing < now_.last_corner;
  const bool barred = std::exchange(now_.last_corner, place) == place;
  now_.tangle_mm2 = std::max(corner.leash_mm2, tangled ? now_.tangle_mm2 : 0);
  // If that one also bars its way back, the setpoints that they slid past have lost their pairs,
  // and only the unslid pairing holds. Without a budget to bound it, that would read far too high.
  const bool unslid = tangled && barred && budgets_ != nullptr;
  const double error_mm =
      std::sqrt(unslid ? now_.tangle_mm2 : std::min(distance_mm2, now_.tangle_mm2));

  const bool reads_high = barred || (tangled && in_budget(corner.leash_mm2, tighter.tolerance_mm));
  const auto error_on = [&](const Chord& side) {
    return reads_high ? within_budget(error_mm, side.tolerance_mm) : error_mm;
  };
  worst.keep_worse({error_on(tighter), tighter.tolerance_mm, tighter.move});
  corners_.append() = {std::max(error_on(before), now_.passed_on_mm), before.tolerance_mm,
                       before.move};
  // What a tight move has no room for, the walker can only make up on the looser one after it.
  now_.passed_on_mm = error_on(after) > error_on(before) ? error_on(after) : 0;
}

Reading ErrorMeter::measure_setpoint(ProgrammedPath& path, const Position& tool) {
  const double earliest_mm = std::min(now_.furthest.paired_mm, now_.progress_mm);
  const auto foot_on = [&](const Chord& chord) {
    return foot_of(tool - chord.start, chord.run, chord.per_run_mm2,
                   chord.fraction_at(earliest_mm));
  };
  const Index home = now_.place.chord;
  Index index = home;
  Foot foot = foot_on(path[index]);
  const Index first = std::max(path.first(), home - longest_slide);
  // Another move's tolerance would judge the setpoint by a point that it need not be paired with.
  const auto alike = [&](Index other) {
    return path[other].tolerance_mm == path[home].tolerance_mm;
  };
  while (foot.fraction == 0 && index > first && path[index].from_mm > earliest_mm &&
         alike(index - 1)) {
    foot = foot_on(path[--index]);
  }
  const Index last = index < home ? index : home + longest_slide;
  while (foot.fraction == 1 && index < last && path.has(index + 1) && alike(index + 1)) {
    foot = foot_on(path[++index]);
  }

  const Chord& chord = path[index];
  now_.paired = {index, foot.fraction};
  const double paired_mm = chord.from_mm + foot.fraction * (chord.to_mm - chord.from_mm);
  const double off_mm = std::sqrt(foot.distance_squared);
  double error_mm = off_mm;
  if (paired_mm >= now_.furthest.paired_mm) {
    now_.furthest = {tool, paired_mm, off_mm};
  } else {
    // The walker may have a better way, in which case the proof finds it.
    const double leash_mm =
        std::max(waiting_leash_mm(path, now_.furthest), waiting_leash_mm(path, now_.widest));
    error_mm = std::max(error_mm, within_budget(leash_mm, chord.tolerance_mm));
  }
  if (paired_mm + off_mm >= now_.widest.paired_mm + now_.widest.off_mm) {
    now_.widest = {tool, paired_mm, off_mm};
  }
  // A move whose last corner is closed may have been reported, so the first open move takes over.
  return {error_mm, chord.tolerance_mm, path[std::max(index, now_.open_chord())].move};
}

// The tool has overshot and come back. The walker cannot come back, so it has to wait where the
// path is as far from the outpost as from the latest setpoint.
double ErrorMeter::waiting_leash_mm(ProgrammedPath& path, const Outpost& outpost) const {
  const Position& tool = trail_.back().tool;
  const Position ahead = outpost.tool - tool;
  double least_fraction = now_.paired.fraction;
  for (Index index = now_.paired.chord; path.has(index); ++index) {
    const Chord& chord = path[index];
    if (chord.from_mm > outpost.paired_mm || index > now_.paired.chord + longest_slide) break;
    // How far a point of the chord is past the plane half-way between the two, times |ahead|.
    const auto past_mm2 = [&](double fraction) {
      return dot(chord.start + chord.run * fraction - tool, ahead) - norm_squared(ahead) / 2;
    };
    if (past_mm2(std::exchange(least_fraction, 0)) >= 0) break;
    if (past_mm2(chord.fraction_at(outpost.paired_mm)) < 0) continue;
    return norm(chord.start - chord.run * (past_mm2(0) / dot(chord.run, ahead)) - tool);
  }
  return 0;
}

void ErrorMeter::jump(ProgrammedPath& path, const Position& tool, double progress_mm) {
  TrailEntry& latest = extend_trail(tool);
  now_.last_corner = {trail_.end(), 0};
  now_.jump_step = now_.abreast_step = trail_.end() - 1;
  if (!path.has(now_.place.chord)) return;
  Index& chord = now_.place.chord;
  while (path[chord].is_passed_by(progress_mm) && path.has(chord + 1)) ++chord;
  now_.open_corners.clear();
  now_.passed_on_mm = 0;
  while (corners_.end() < chord) {
    const Chord& skipped = path[corners_.end()];
    corners_.append() = {0, skipped.tolerance_mm, skipped.move};
  }
  place_progress(latest, path[chord], progress_mm);
  measure_setpoint(path, tool);
  if (now_.proof.searching()) now_.proof.start_search(now_.paired);
}

void ErrorMeter::rewind(const Mark& mark) {
  now_ = mark;
  trail_.discard_from(mark.trail_end);
  corners_.discard_from(mark.open_chord());
}

Index ErrorMeter::forget_before(const Mark& mark) {
  trail_.forget_before(mark.trail_end - longest_slide);
  const Index chord = mark.open_chord() - longest_slide;
  const Index replayed =
      trail_[std::max(mark.trail_end - replay_steps_ - 1, trail_.first())].place.chord;
  return std::min({chord, replayed, mark.proof.searching() ? mark.proof.first_chord() : chord});
}

}  // namespace kerf

#include "slide.h"

#include <linux/minmax.h>
#include <linux/time64.h>

static const s64 step_pm = 1000000;
static const s64 scale_count_pm = 2000000;
static const s64 slice_ns = 10000;
static const s64 push_per_slice_pm = 50000;

static s64 take_at_most(s64* remaining, s64 most) {
  const s64 taken = clamp(*remaining, -most, most);

  *remaining -= taken;
  return taken;
}

static void advance_one_slice(struct slide* slide) {
  s64 driven_pm = slide->lagging_pm * slice_ns / max(slide->lag_ns, slice_ns);

  slide->lagging_pm -= driven_pm;
  take_at_most(&driven_pm, slide->dead_band_pm_per_s * slice_ns / NSEC_PER_SEC);
  if (!slide->jammed) slide->position_pm += driven_pm;
  slide->position_pm += take_at_most(&slide->push_to_come_pm, push_per_slice_pm);
  slide->slipped_pm += take_at_most(&slide->slip_to_come_pm, push_per_slice_pm);
}

void slide_advance(struct slide* slide, s64 now_ns) {
  for (; slide->time_ns + slice_ns <= now_ns; slide->time_ns += slice_ns) advance_one_slice(slide);
}

void slide_step(struct slide* slide, bool upwards) {
  if (slide->steps_to_lose > 0) {
    --slide->steps_to_lose;
  } else {
    slide->lagging_pm += upwards ? step_pm : -step_pm;
  }
}

unsigned slide_scale_phase(const struct slide* slide) {
  const s64 cycle_pm = 4 * scale_count_pm;
  // The scale's edges lie between the places at which whole steps leave the slide.
  const s64 reading_pm = slide->position_pm + slide->slipped_pm + step_pm / 2;

  return (reading_pm % cycle_pm + cycle_pm) % cycle_pm / scale_count_pm;
}

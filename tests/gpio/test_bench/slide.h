// A drive, the slide that it moves, and the scale on that.
//
//     steps -> lag -> dead band -> position -> scale
//                          push ------^   slip --^
#pragma once

#include <linux/types.h>

// Lengths are in picometres, so that rounding in a time slice adds up to nothing that matters.
struct slide {
  s64 position_pm;
  s64 lag_ns;
  s64 dead_band_pm_per_s;  // It stands below this speed, and loses it above.
  s64 jammed;
  s64 steps_to_lose;
  s64 push_to_come_pm;  // Both come at 5 mm/s.
  s64 slip_to_come_pm;

  s64 lagging_pm;  // Stepped, and not yet travelled.
  s64 slipped_pm;
  s64 time_ns;
};

// There is no timer: whoever looks at the slide first brings it up to date.
void slide_advance(struct slide* slide, s64 now_ns);

// A step is 1 µm.
void slide_step(struct slide* slide, bool upwards);

// 0 to 3, and one more for each 2 µm.
unsigned slide_scale_phase(const struct slide* slide);

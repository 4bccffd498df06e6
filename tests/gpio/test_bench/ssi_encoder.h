// An absolute encoder with 1024 counts to a turn of 5 mm and 4096 turns, in Gray code.
//
// A fall of the clock freezes the position, and each rise shifts out a bit, highest first. A 0
// follows the last, and then the same word again. Once the clock has not fallen for 20 µs the
// frame is over, however far it got, and the data goes high.
#pragma once

#include <linux/types.h>

struct ssi_encoder {
  s64 unplugged;

  u32 word;
  unsigned rises;  // In this frame.
  s64 frame_ends_ns;
};

void ssi_clock_falls(struct ssi_encoder* encoder, s64 now_ns, s64 position_pm);
void ssi_clock_rises(struct ssi_encoder* encoder);
bool ssi_data(const struct ssi_encoder* encoder, s64 now_ns);

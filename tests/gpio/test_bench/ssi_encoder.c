#include "ssi_encoder.h"

static const unsigned word_bits = 22;
static const s64 counts_per_turn = 1024;
static const s64 turn_pm = 5000000000;
static const s64 monoflop_ns = 20000;

void ssi_clock_falls(struct ssi_encoder* encoder, s64 now_ns, s64 position_pm) {
  if (now_ns >= encoder->frame_ends_ns) {
    const u32 counts = position_pm * counts_per_turn / turn_pm & ((1 << word_bits) - 1);

    encoder->word = counts ^ counts >> 1;
    encoder->rises = 0;
  }
  encoder->frame_ends_ns = now_ns + monoflop_ns;
}

void ssi_clock_rises(struct ssi_encoder* encoder) { ++encoder->rises; }

bool ssi_data(const struct ssi_encoder* encoder, s64 now_ns) {
  const unsigned place = encoder->rises % (word_bits + 1);

  if (encoder->unplugged) return false;
  if (now_ns >= encoder->frame_ends_ns || encoder->rises == 0) return true;
  return place != 0 && (encoder->word >> (word_bits - place) & 1);
}

// The lines of the chip "test-bench", and what each is wired to.

#include <linux/bitops.h>
#include <linux/delay.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>

#include "bench.h"

enum line { step, direction, enable, ssi_clock, scale_a, scale_b, ssi_data_line, line_count };

static bool output_is_high(unsigned line) { return test_bit(line, &bench.output_levels); }

static bool level_of(unsigned line, s64 now_ns) {
  const unsigned phase = slide_scale_phase(&bench.slide);

  if (line == scale_a) return phase == 1 || phase == 2;
  if (line == scale_b) return phase >= 2;
  if (line == ssi_data_line) return ssi_data(&bench.encoder, now_ns);
  return output_is_high(line);
}

static void take_clock_edge(bool rising, s64 now_ns) {
  if (rising) {
    ssi_clock_rises(&bench.encoder);
  } else {
    ssi_clock_falls(&bench.encoder, now_ns, bench.slide.position_pm);
  }
  // As if an interrupt had come just after the edge.
  if (bench.clock_edges_until_delay > 0 && --bench.clock_edges_until_delay == 0) {
    udelay(bench.clock_delay_us);
  }
}

// One line a call, so that a read or a write of several is no more atomic than on a Pi.
static int get_line(struct gpio_chip* chip, unsigned line) {
  const bool high = level_of(line, bench_enter());

  bench_leave();
  return high;
}

static void set_line(struct gpio_chip* chip, unsigned line, int high) {
  const s64 now_ns = bench_enter();

  if (output_is_high(line) != !!high) {
    __change_bit(line, &bench.output_levels);
    if (line == ssi_clock) take_clock_edge(high, now_ns);
    if (line == step && high && output_is_high(enable)) {
      slide_step(&bench.slide, output_is_high(direction));
    }
  }
  bench_leave();
}

static int make_input(struct gpio_chip* chip, unsigned line) {
  return line >= scale_a ? 0 : -EINVAL;
}

static int make_output(struct gpio_chip* chip, unsigned line, int high) {
  if (line >= scale_a) return -EINVAL;
  set_line(chip, line, high);
  return 0;
}

static struct gpio_chip chip = {
    .label = "test-bench",
    .owner = THIS_MODULE,
    .base = -1,
    .ngpio = line_count,
    .get = get_line,
    .set = set_line,
    .direction_input = make_input,
    .direction_output = make_output,
};

int add_gpio_chip(struct device* device) {
  bench.output_levels = BIT(ssi_clock);
  chip.parent = device;
  return devm_gpiochip_add_data(device, &chip, NULL);
}

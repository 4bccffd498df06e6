// A PWM chip of two channels. The file pwm_record has a line for each setting that it was given.

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/pwm.h>

#include "bench.h"

static const u64 shortest_period_ns = 10000;

static char record_text[65536];
static struct debugfs_blob_wrapper record = {.data = record_text};

static int apply(struct pwm_chip* chip, struct pwm_device* channel, const struct pwm_state* state) {
  const s64 now_ns = bench_enter();
  const u64 high_ns = state->polarity == PWM_POLARITY_NORMAL ? state->duty_cycle
                                                             : state->period - state->duty_cycle;
  int error = 0;

  if (state->period < shortest_period_ns) error = -EINVAL;
  if (bench.pwm_broken) error = -EIO;
  if (!error) {
    record.size += scnprintf(record_text + record.size, sizeof record_text - record.size,
                             "%lld %u %llu %llu %d\n", now_ns, channel->hwpwm, state->period,
                             high_ns, state->enabled);
  }
  bench_leave();
  return error;
}

static const struct pwm_ops operations = {.apply = apply, .owner = THIS_MODULE};
static struct pwm_chip chip = {.ops = &operations, .npwm = 2};

int add_pwm_chip(struct device* device, struct dentry* folder) {
  debugfs_create_blob("pwm_record", 0400, folder, &record);
  chip.dev = device;
  return devm_pwmchip_add(device, &chip);
}

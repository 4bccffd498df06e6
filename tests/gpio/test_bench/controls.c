// A file in debugfs for each number that a test may read or set.

#include <linux/debugfs.h>
#include <linux/module.h>

#include "bench.h"

static int get_number(void* number, u64* value) {
  bench_enter();
  *value = *(s64*)number;
  bench_leave();
  return 0;
}

static int set_number(void* number, u64 value) {
  bench_enter();
  *(s64*)number = value;
  bench_leave();
  return 0;
}

DEFINE_DEBUGFS_ATTRIBUTE_SIGNED(number_file, get_number, set_number, "%lld\n");

#define ADD_CONTROL(part, name) \
  debugfs_create_file_unsafe(#name, 0600, folder, &(part).name, &number_file)

void add_controls(struct dentry* folder) {
  ADD_CONTROL(bench.slide, position_pm);
  ADD_CONTROL(bench.slide, lag_ns);
  ADD_CONTROL(bench.slide, dead_band_pm_per_s);
  ADD_CONTROL(bench.slide, jammed);
  ADD_CONTROL(bench.slide, steps_to_lose);
  ADD_CONTROL(bench.slide, push_to_come_pm);
  ADD_CONTROL(bench.slide, slip_to_come_pm);
  ADD_CONTROL(bench.encoder, unplugged);
  ADD_CONTROL(bench, clock_edges_until_delay);
  ADD_CONTROL(bench, clock_delay_us);
  ADD_CONTROL(bench, pwm_broken);
}

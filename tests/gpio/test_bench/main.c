#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/spinlock.h>
#include <linux/timekeeping.h>

#include "bench.h"

struct bench bench;

static DEFINE_SPINLOCK(bench_lock);
static struct platform_device* device;
static struct dentry* folder;

s64 bench_enter(void) {
  s64 now_ns;

  spin_lock(&bench_lock);
  now_ns = ktime_get_ns();
  slide_advance(&bench.slide, now_ns);
  return now_ns;
}

void bench_leave(void) { spin_unlock(&bench_lock); }

static int add_chips(struct platform_device* parent) {
  return add_gpio_chip(&parent->dev) ?: add_pwm_chip(&parent->dev, folder);
}

static struct platform_driver driver = {.driver.name = KBUILD_MODNAME};

static int __init load(void) {
  bench.slide.time_ns = ktime_get_ns();
  folder = debugfs_create_dir(KBUILD_MODNAME, NULL);
  add_controls(folder);
  device = platform_create_bundle(&driver, add_chips, NULL, 0, NULL, 0);
  if (IS_ERR(device)) debugfs_remove(folder);
  return PTR_ERR_OR_ZERO(device);
}

static void __exit unload(void) {
  debugfs_remove(folder);
  platform_device_unregister(device);
  platform_driver_unregister(&driver);
}

module_init(load);
module_exit(unload);
MODULE_LICENSE("Dual MIT/GPL");

// A test bench for the QEMU guest: a GPIO chip with a slide behind it, and a PWM chip.
#pragma once

#include <linux/device.h>
#include <linux/types.h>

#include "slide.h"
#include "ssi_encoder.h"

struct bench {
  struct slide slide;
  struct ssi_encoder encoder;
  unsigned long output_levels;  // As on a Pi, they outlast the process that set them.
  s64 clock_edges_until_delay;  // The write that counts this down to 0 returns late...
  s64 clock_delay_us;           // ...by this much.
  s64 pwm_broken;
};

// Locks the bench, and brings it up to the present. Returns that time.
s64 bench_enter(void);
void bench_leave(void);
extern struct bench bench;

// What these add goes with the device, or with the folder.
int add_gpio_chip(struct device* device);
int add_pwm_chip(struct device* device, struct dentry* folder);
void add_controls(struct dentry* folder);

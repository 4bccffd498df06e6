// A hand on an encoder.
#pragma once

#include <cstdlib>

#include "guest.hpp"
#include "guest_router.hpp"

namespace kerf {

class Crank {
 public:
  explicit Crank(int a_line = encoder_a_line, int b_line = encoder_b_line)
      : a_line_(a_line), b_line_(b_line) {}

  void step(bool forwards) {
    const unsigned next = (phase_ + (forwards ? 1 : 3)) % 4;
    if (next / 2 != phase_ / 2) {
      pull_line(b_line_, next >= 2);
    } else {
      pull_line(a_line_, next == 1 || next == 2);
    }
    phase_ = next;
  }

  void turn(int edges, double edge_s) {
    for (int edge = 0; edge < std::abs(edges); ++edge) {
      step(edges > 0);
      pass_time(edge_s);
    }
  }

 private:
  int a_line_;
  int b_line_;
  unsigned phase_ = 0;
};

}  // namespace kerf

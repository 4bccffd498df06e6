// A hand on an encoder.
#pragma once

#include <cstdlib>

#include "guest.hpp"
#include "guest_router.hpp"

namespace kerf {

/// Turns the encoder on encoder_a_line and encoder_b_line.
class Crank {
 public:
  void turn(int edges, double edge_s) {
    for (int edge = 0; edge < std::abs(edges); ++edge) {
      const unsigned next = (phase_ + (edges > 0 ? 1 : 3)) % 4;
      if (next / 2 != phase_ / 2) {
        pull_line(encoder_b_line, next >= 2);
      } else {
        pull_line(encoder_a_line, next == 1 || next == 2);
      }
      phase_ = next;
      pass_time(edge_s);
    }
  }

 private:
  unsigned phase_ = 0;
};

}  // namespace kerf

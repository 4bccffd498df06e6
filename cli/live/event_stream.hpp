// `run --events`: lines for a reader that may be slow, or gone.
#pragma once

#include <unistd.h>

#include <string>

#include "cli/output/backlog.hpp"

namespace kerf {

/// Writes to standard output only what that takes at once. A reader that falls behind misses
/// statuses, and gets the other lines late.
class EventStream {
 public:
  /// One that a later one makes worthless.
  void send_status(std::string line);
  void send(std::string line);

  /// Once the machine is at rest: waits until the reader has taken everything. Throws Failure if
  /// that could not be written, but not if the reader has merely gone.
  void finish();

 private:
  Backlog backlog_{STDOUT_FILENO};
  bool ends_with_status_ = false;
};

}  // namespace kerf

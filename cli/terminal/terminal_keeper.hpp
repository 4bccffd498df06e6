// Gives the terminal its settings back however kerf ends, SIGKILL included.
#pragma once

#include <sys/types.h>

namespace kerf {

/// A child process notes the settings and sleeps on a pipe. If kerf dies without destroying this,
/// the pipe closes, and the child puts them back.
///
/// Make it before any thread: forking would stall a real-time loop.
class TerminalKeeper {
 public:
  TerminalKeeper();
  ~TerminalKeeper();
  TerminalKeeper(const TerminalKeeper&) = delete;
  TerminalKeeper& operator=(const TerminalKeeper&) = delete;

 private:
  pid_t child_ = -1;
  int lifeline_ = -1;
};

}  // namespace kerf

#include "cli/output/backlog.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>

namespace kerf {

void Backlog::add(std::string text) {
  constexpr std::size_t most_texts = 1000;
  if (texts_.size() == most_texts) texts_.erase(texts_.begin() + 1);
  texts_.push_back(std::move(text));
}

void Backlog::take_back_latest() {
  if (texts_.size() > 1) texts_.pop_back();
}

// A pipe that polls as writable takes PIPE_BUF bytes without blocking. O_NONBLOCK will not do: it
// would be shared with every process that has the same output.
void Backlog::write(bool wait) {
  pollfd output{.fd = descriptor_, .events = POLLOUT};
  while (!texts_.empty() && error_ == 0 && (wait || poll(&output, 1, 0) == 1)) {
    std::string& text = texts_.front();
    const ssize_t written =
        ::write(descriptor_, text.data(), std::min<std::size_t>(text.size(), PIPE_BUF));
    if (written < 0 && errno != EINTR && errno != EAGAIN) error_ = errno;
    text.erase(0, std::max<ssize_t>(written, 0));
    if (text.empty()) texts_.pop_front();
  }
}

}  // namespace kerf

// Text for a reader that may be slow, from a thread that must not wait.
#pragma once

#include <deque>
#include <string>

namespace kerf {

class Backlog {
 public:
  explicit Backlog(int descriptor) : descriptor_(descriptor) {}

  /// Once a thousand are waiting, the oldest makes way.
  void add(std::string text);
  /// Unless its writing may have begun.
  void take_back_latest();

  /// As much as the reader will take now.
  void write_some() { write(false); }
  void write_all() { write(true); }

  [[nodiscard]] bool empty() const { return texts_.empty(); }
  /// The errno of the write that failed, after which there are no more; or 0.
  [[nodiscard]] int error() const { return error_; }

 private:
  void write(bool wait);

  int descriptor_;
  std::deque<std::string> texts_;  ///< The first may be half written.
  int error_ = 0;
};

}  // namespace kerf

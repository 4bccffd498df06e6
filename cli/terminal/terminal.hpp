// Standard error as a person sees it: colour, one status line that is redrawn, and messages.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "cli/output/backlog.hpp"

namespace kerf {

enum class Style : std::uint8_t { bold, bad, doubtful, good };

/// Adds colour to text that is bound for a terminal, and to no other.
class Painter {
 public:
  Painter() = default;  ///< Never adds any.
  explicit Painter(int descriptor);

  [[nodiscard]] std::string operator()(Style style, std::string_view text) const;

 private:
  bool enabled_ = false;
};

/// Whether `descriptor` is a terminal that can redraw a line.
bool is_terminal(int descriptor);

std::size_t terminal_columns();

/// Replaces the status line, if standard error is a terminal. An empty `line` removes it.
void show_status(std::string_view line);

/// Writes whole lines to standard error, in place of any status line. Never fails.
void print_message(std::string_view lines);

/// While this exists, neither of those waits for whoever reads standard error, so a slow reader
/// cannot hold up a moving machine. What is left is written at the end. One at a time.
class MessageBacklog {
 public:
  MessageBacklog();
  ~MessageBacklog();
  MessageBacklog(const MessageBacklog&) = delete;
  MessageBacklog& operator=(const MessageBacklog&) = delete;

  /// Call it often.
  void write_some() { backlog_.write_some(); }

 private:
  Backlog backlog_;
};

}  // namespace kerf

#include "cli/terminal/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cstdio>
#include <cstdlib>

#include "cli/output/safe_text.hpp"

namespace kerf {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

/// There is one standard error, so there is one of these.
std::atomic<bool> status_shown = false;

/// Not null while there is a MessageBacklog.
Backlog* unwritten = nullptr;

void write_error_stream(std::string_view text) {
  if (unwritten == nullptr) {
    std::fwrite(text.data(), 1, text.size(), stderr);
    return;
  }
  unwritten->add(std::string(text));
  unwritten->write_some();
}

}  // namespace

Painter::Painter(int descriptor) {
  const char* no_color = std::getenv("NO_COLOR");
  enabled_ = is_terminal(descriptor) && (no_color == nullptr || *no_color == '\0');
}

std::string Painter::operator()(Style style, std::string_view text) const {
  constexpr std::array codes{"1", "1;31", "1;33", "1;32"};
  if (!enabled_) return std::string(text);
  return fmt::format("\x1b[{}m{}\x1b[0m", codes[static_cast<std::size_t>(style)], text);
}

bool is_terminal(int descriptor) {
  const char* kind = std::getenv("TERM");
  return isatty(descriptor) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

void show_status(std::string_view line) {
  if (!is_terminal(STDERR_FILENO)) return;
  // For a terminal that has stopped taking output, one status is enough.
  if (!line.empty() && unwritten != nullptr && !unwritten->empty()) return;
  if (!status_shown.exchange(!line.empty()) && line.empty()) return;
  write_error_stream(std::string(erase_line) + shortened(printable(line), terminal_columns() - 1));
}

void print_message(std::string_view lines) {
  show_status("");
  write_error_stream(lines);
}

MessageBacklog::MessageBacklog() : backlog_(STDERR_FILENO) { unwritten = &backlog_; }

MessageBacklog::~MessageBacklog() {
  unwritten = nullptr;
  backlog_.write_all();
}

}  // namespace kerf

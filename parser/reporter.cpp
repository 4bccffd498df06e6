#include "parser/reporter.hpp"

#include "parser/limits.hpp"
#include "parser/text/source_file.hpp"

namespace kerf::gcode {

void Reporter::warn(const std::string& message, const std::string& hint, int column) {
  if (warning_count() >= limits::diagnostics || !warnings_.insert(message).second) return;
  send(Severity::warning, here_, Fault(message, hint, column));
}

void Reporter::error(const Fault& fault) {
  const std::int64_t line = fault.earlier_line > 0 ? fault.earlier_line : here_.line;
  if (has_had_enough() || !errors_.emplace(line, fault.what()).second) {
    ++repeated_errors_;
    return;
  }
  if (fault.earlier_line > 0) {
    send(Severity::error, start_of_line(program_.source(), fault.earlier_line), fault);
  } else {
    send(Severity::error, here_, fault);
  }
}

void Reporter::relay(const Diagnostic& error) {
  if (errors_.emplace(error.line, error.message).second && sink_) sink_(error);
}

bool Reporter::has_had_enough() const {
  constexpr std::int64_t most_repeats = 100 * limits::diagnostics;  // Of faults in a loop.
  return error_count() >= limits::diagnostics || repeated_errors_ >= most_repeats;
}

void Reporter::send(Severity severity, const Cursor& place, const Fault& fault) const {
  if (!sink_) return;
  const bool is_last =
      (severity == Severity::error ? error_count() : warning_count()) == limits::diagnostics;
  sink_({.severity = severity,
         .file = place.file->name(),
         .line = place.line,
         .column = fault.column,
         .message = fault.what(),
         .source_line = place.line > 0 ? text_at(place) : "",
         .hint = fault.hint +
                 (is_last ? " (there may be more: this is the last that kerf lists)" : "")});
}

}  // namespace kerf::gcode

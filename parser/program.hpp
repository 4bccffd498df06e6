// A program's text, which can be read any number of times.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>

namespace kerf {

namespace gcode {  // The inside of the parser.
class SourceFile;
class SourceLibrary;
}  // namespace gcode

/// A program could not be opened, read or copied. what() names it and the cause.
class UnreadableProgram : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A private copy of a program, and of each subprogram file from its first call on. What was
/// checked is therefore what runs, even if the file changes or was a pipe. A long program is kept
/// in a nameless temporary file, not in memory. Copies of a Program share their text, and several
/// threads may read it at once.
class Program {
 public:
  /// `-` is standard input. Throws UnreadableProgram.
  static Program open(const std::string& path);

  /// Like a program from a pipe, it has no folder of its own to find subprograms in.
  static Program from_text(std::string_view text, std::string name = "<text>");

  /// The path as given, or `<stdin>`.
  [[nodiscard]] const std::string& name() const;

  /// Line `line` (from 1) without its ending, or empty if there is none. It may hold control
  /// characters. This searches the text: it is for the few lines of a report.
  [[nodiscard]] std::string line_text(std::int64_t line) const;
  /// The same for several lines, in one search.
  [[nodiscard]] std::map<std::int64_t, std::string> line_texts(
      const std::set<std::int64_t>& lines) const;
  /// This too searches the text.
  [[nodiscard]] std::int64_t line_count() const;

  [[nodiscard]] const gcode::SourceFile& source() const { return *source_; }
  [[nodiscard]] gcode::SourceLibrary& library() const { return *library_; }

 private:
  Program(std::shared_ptr<const gcode::SourceFile> source, const std::string& folder);

  std::shared_ptr<const gcode::SourceFile> source_;
  std::shared_ptr<gcode::SourceLibrary> library_;
};

}  // namespace kerf

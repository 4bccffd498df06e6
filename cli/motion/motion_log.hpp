// What the commands with no program record of a motion, and how they end.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "cli/motion/connection.hpp"
#include "cli/output/trace_writer.hpp"

namespace kerf {

struct MotionOptions {
  std::optional<std::string> machine_path;
  std::optional<std::string> trace_path;
  ConnectionOptions connection;
};

/// --machine, --trace, --state and those of the connection.
std::vector<Option> motion_options(MotionOptions& options);

class MotionLog {
 public:
  /// Opens the files. Throws Failure if they, or those in `written`, would replace any in `read`.
  MotionLog(const Machine& machine, const MotionOptions& options, Connection& connection,
            std::vector<std::string> read = {}, std::vector<std::string> written = {});

  void observe(const LoopReport& report);

  /// After Connection::drive(): says why and where the machine was stopped, if it was, and
  /// completes the files. `activity` is such as "homing X".
  ExitCode finish(const std::optional<Interruption>& interruption,
                  const std::string& activity = "");

 private:
  const Machine& machine_;
  Connection& connection_;
  std::optional<TraceWriter> trace_;
};

}  // namespace kerf

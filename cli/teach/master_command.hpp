// What `teach` and `play` have in common.
#pragma once

#include <optional>
#include <vector>

#include "cli/motion/motion_log.hpp"

namespace kerf {

struct MasterSpeedOptions {
  std::optional<double> rpm;
  std::optional<double> mm_per_s;

  [[nodiscard]] std::optional<double> given() const { return rpm ? rpm : mm_per_s; }
};

/// --master-rpm and --master-speed
std::vector<Option> master_speed_options(MasterSpeedOptions& options);

/// The machine, which must have a master. A speed that is given replaces those of its script.
Machine load_machine_with_master(const MotionOptions& options, const MasterSpeedOptions& speed);

/// Throws Failure if a speed is given for a real master, or a simulated one has none.
void check_master_source(const Machine& machine, const MasterSpeedOptions& speed,
                         const Connection& connection);

/// The axes to home before `used` can be trusted with a path, in order. Throws Failure if the
/// position of any would still be unknown.
std::vector<Axis> axes_to_reference(const std::vector<Axis>& used, const Machine& machine,
                                    StoredState& stored);

/// Throws Interruption once a simulated master will never go forwards again, so that no script
/// leaves a command waiting for ever.
void check_master_script(const LoopReport& report, const Machine& machine,
                         const Connection& connection);

Interruption miscounted_master(const MasterReading& reading);

}  // namespace kerf

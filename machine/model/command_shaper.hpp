// The last filters before the error register:
//
//   command -> input shapers -> lead of each open-loop axis -> shaped command
//
// They run in the real-time loop, behind its brake, because slowing a shaped command would detune
// the shaper and make the lead too long. The planner runs a copy to predict the tool.
#pragma once

#include <cstddef>
#include <vector>

#include "machine/model/machine.hpp"

namespace kerf {

/// Every axis is delayed by the same mean time, whatever its shaper, so slanted lines stay
/// straight. The lead is cut short at the ends of the travel. Only the constructor allocates.
class CommandShaper {
 public:
  CommandShaper() = default;  ///< Changes nothing.
  /// Positions are in the axes' own units times `scale`.
  explicit CommandShaper(const Machine& machine, const Position& scale = {{1, 1, 1, 1, 1, 1}});

  /// One period. Returns output().
  const Position& advance(const Position& command) {
    if (history_.empty()) return output_ = before_lead_ = command;
    shape(command);
    return output_;
  }
  void rest_at(const Position& position);

  [[nodiscard]] const Position& output() const { return output_; }
  /// Where the motors are meant to go.
  [[nodiscard]] const Position& before_lead() const { return before_lead_; }

  /// Whether the command has stood for so long that the output stands there too.
  [[nodiscard]] bool at_rest() const { return still_periods_ >= memory_periods(); }
  [[nodiscard]] std::size_t memory_periods() const { return history_.size(); }
  [[nodiscard]] double delay_periods() const { return delay_periods_; }

 private:
  struct Tap {
    std::size_t age = 0;
    double weight = 0;
  };

  struct ShapedAxis {
    Axis axis = 0;
    std::vector<Tap> taps;          ///< The newest first.
    std::size_t still_periods = 0;  ///< For how long its command has not changed at all.
  };

  struct LedAxis {
    Axis axis = 0;
    double lead_periods = 0;
    double min = 0;
    double max = 0;
  };

  void add_shapers(const Machine& machine);
  void shape(const Position& command);

  std::vector<ShapedAxis> shaped_;
  std::vector<LedAxis> led_;
  double delay_periods_ = 0;

  std::vector<Position> history_;  ///< A ring of commands. Empty if there is nothing to do.
  std::size_t newest_ = 0;
  std::size_t still_periods_ = 0;
  Position before_lead_;
  Position output_;
};

}  // namespace kerf

// Predicts where the machine puts the tool for a command. It changes no command.
//
//   error register -> position loop -> drive lag -> motor -> ringing frame -> tool
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "machine/model/lag_model.hpp"
#include "machine/model/machine.hpp"
#include "planner/command/filters.hpp"
#include "planner/model/frame_range.hpp"

namespace kerf {

class MachineModel {
 public:
  MachineModel() = default;
  /// Without `whole_range`, the frame rings only at the stated frequencies.
  explicit MachineModel(const Machine& machine, bool whole_range = true);

  /// One period. The progress lags like the axis that sets the pace.
  void advance(const PathPoint& command);
  /// The same without the frame, which coast_frame() must then bring up to date.
  void advance_motors(const PathPoint& command);
  /// For so many periods, in which the motors have kept their acceleration.
  void coast_frame(std::int64_t periods);
  /// Leaves the frame ringing as it is.
  void rest_at(const PathPoint& point);

  [[nodiscard]] const PathPoint& tool() const { return tool_; }
  [[nodiscard]] const Position& motor() const { return motor_; }
  [[nodiscard]] bool has_lag() const { return !lagging_.empty(); }
  /// How far the steps of each lagging axis went in the latest period.
  [[nodiscard]] Position drive_step() const;
  [[nodiscard]] const FrameRange& frame() const { return frame_; }

  /// With `lag_uncertainty`, one for each way to make every lagging axis its slowest or quickest.
  [[nodiscard]] std::size_t extreme_count() const {
    return uncertain_.empty() ? 0 : std::size_t{1} << uncertain_.size();
  }
  /// Where the motors would be in that case. In case 0 all the axes are slow.
  [[nodiscard]] Position extreme_motor(std::size_t extreme) const;
  [[nodiscard]] Position quickest_motor() const {
    return uncertain_.empty() ? motor_ : extreme_motor(extreme_count() - 1);
  }
  [[nodiscard]] Position extreme_tool(std::size_t extreme) const {
    return extreme_motor(extreme) + frame_.swing();
  }

 private:
  struct LaggingAxis {
    Axis axis = 0;
    LagModel lag;
  };

  struct UncertainAxis {
    Axis axis = 0;
    LagModel slow;
    LagModel quick;
  };

  void lag_behind(const PathPoint& command);

  std::vector<LaggingAxis> lagging_;
  LagModel progress_lag_;
  std::vector<UncertainAxis> uncertain_;
  FrameRange frame_;

  PathPoint command_;
  Position motor_;
  Position motor_step_;
  PathPoint tool_;
};

}  // namespace kerf

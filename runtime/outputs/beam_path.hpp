// The power that a laser gets in each servo period.
//
// The power can change only once a period, and a fast raster passes several pixels in that time.
// So a period gets the mean power of the path that the tool covers in it:
//
//     power = sum(P_i * s_i) / sum(s_i)
//
// Here s_i is how much of move i the period covers, and P_i is the power of that move: 0 on a
// rapid, S under M3, and S times the share of its feed that the tool has reached under M4. Every
// pixel thus gets its energy, within a period's travel of its place. The distances are those of the
// predicted tool, so the power lags the command just as the axes do.
//
// The mean alone is right only at the two ends of a period. Where the picture gets paler within
// one, the energy so far falls short at every point between them, on average by
//
//     shortfall = sum(P_i * s_i * (1/2 - m_i))
//
// where m_i is the share of the period that has gone by in the middle of move i. So each period
// borrows from the next the mean of their two shortfalls, which centres the error on zero. No
// period leaves the range of its own pixels' powers, so a blank stays blank and an edge gets no
// halo.
#pragma once

#include "machine/model/machine.hpp"
#include "machine/model/move.hpp"
#include "planner/path/path_move.hpp"
#include "planner/setpoint.hpp"
#include "planner/shared_window.hpp"

namespace kerf {

class BeamPath {
 public:
  BeamPath(const Machine& machine, const Position& start);

  /// Each move and event that the planner is given.
  void add(const Move& move);
  /// The tool has come to rest at this event. Any dwell of it follows.
  void rest_at(const Move& event);
  /// The power, from 0 to 1, for the planner's next period. A period in a hold is dark.
  double advance(const Setpoint& setpoint, bool held);

 private:
  struct Burn {
    double to_mm = 0;  ///< Where the move ends, as Setpoint::progress_mm counts.
    double power = 0;
    double feed_per_min = 0;
    bool follows_speed = false;

    [[nodiscard]] double power_at(double speed_per_min) const;
  };

  /// What the path has between two places. An energy is in millimetres at full power.
  struct Cover {
    double length_mm = 0;
    double energy_mm = 0;
    double shortfall_mm = 0;
    double least_power = 1;
    double most_power = 0;

    /// The energy nearest to `wanted_mm` that a power within this range gives.
    [[nodiscard]] double nearest_possible_mm(double wanted_mm) const;
  };

  [[nodiscard]] double power_of(const Move& move) const;
  [[nodiscard]] Cover cover(double from_mm, double to_mm, double speed_per_min) const;
  /// For a period that takes the tool to `to_mm`.
  double power_up_to(double to_mm, double speed_per_min);

  double max_speed_;
  double period_s_;
  PathMoveMaker path_moves_;  ///< Measures the path just as the planner does.
  SharedWindow<Burn> burns_;  ///< From the move that the tool is on.
  Position tool_;
  double progress_mm_ = 0;
  double borrowed_mm_ = 0;  ///< The energy that the latest period took from the next.
  double dwell_power_ = 0;
  Index dwell_periods_left_ = 0;
};

}  // namespace kerf

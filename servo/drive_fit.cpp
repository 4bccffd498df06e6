#include "servo/drive_fit.hpp"

#include <algorithm>
#include <cmath>

namespace kerf {
namespace {

/// Means over some periods, which keep the encoder's rounding out of the speed. All are signed so
/// that the move goes upwards.
struct FitPoint {
  double behind = 0;
  double speed = 0;
  double time_s = 0;
  double sent_speed = 0;
};

/// A tenth of the time for which steps were sent. Rounding left in the speed makes a lag read low.
std::size_t window_periods(const TestMove& move) {
  const auto arrival = std::ranges::find(move.sent, move.sent.back());
  return std::max<std::size_t>((arrival - move.sent.begin()) / 10, 1);
}

std::vector<FitPoint> points_in_motion(const TestMove& move, double period_s) {
  const std::size_t window = window_periods(move);
  const double window_s = static_cast<double>(window) * period_s;
  const double sign = move.sent.back() > move.sent.front() ? 1 : -1;
  const auto behind = [&](std::size_t at) { return move.sent[at] - move.measured[at]; };
  std::vector<double> behind_integral{0};
  for (std::size_t at = 1; at < move.sent.size(); ++at) {
    behind_integral.push_back(behind_integral.back() +
                              (behind(at - 1) + behind(at)) / 2 * period_s);
  }

  std::vector<FitPoint> points;
  double top_speed = 0;
  for (std::size_t from = 0; from + window < move.sent.size(); ++from) {
    const auto rate_of = [&](const std::vector<double>& at) {
      return sign * (at[from + window] - at[from]) / window_s;
    };
    points.push_back({.behind = rate_of(behind_integral),
                      .speed = rate_of(move.measured),
                      .time_s = static_cast<double>(from) * period_s,
                      .sent_speed = rate_of(move.sent)});
    top_speed = std::max(top_speed, points.back().sent_speed);
  }
  // Near a standstill friction holds the axis, and the equation does not.
  std::erase_if(points, [&](const FitPoint& point) {
    return std::min(point.speed, point.sent_speed) < top_speed / 4;
  });
  return points;
}

}  // namespace

std::optional<DriveFit> fit_drive(const std::vector<TestMove>& moves, double period_s) {
  // The normal equations, in speed v, time t and distance behind d.
  double vv = 0, vt = 0, tt = 0, vd = 0, td = 0;
  for (const TestMove& move : moves) {
    const std::vector<FitPoint> points = points_in_motion(move, period_s);
    if (points.empty()) return std::nullopt;
    FitPoint mean;
    for (const FitPoint& point : points) {
      mean.speed += point.speed / static_cast<double>(points.size());
      mean.time_s += point.time_s / static_cast<double>(points.size());
    }
    for (const FitPoint& point : points) {
      const double v = point.speed - mean.speed;
      const double t = point.time_s - mean.time_s;
      vv += v * v;
      vt += v * t;
      tt += t * t;
      vd += v * point.behind;
      td += t * point.behind;
    }
  }
  const double determinant = vv * tt - vt * vt;
  if (!(determinant > 0)) return std::nullopt;
  return DriveFit{std::max(0.0, (vd * tt - td * vt) / determinant),
                  std::max(0.0, (td * vv - vd * vt) / determinant)};
}

}  // namespace kerf

#include "planner/setpoint.hpp"

namespace kerf {

std::string_view name_of(Limit limit) {
  switch (limit) {
    case Limit::none:
      return "none";
    case Limit::feed:
      return "feed";
    case Limit::velocity:
      return "velocity";
    case Limit::acceleration:
      return "acceleration";
    case Limit::corner:
      return "corner";
    case Limit::curvature:
      return "curvature";
    case Limit::lag:
      return "lag";
    case Limit::exact_stop:
      return "exact_stop";
    case Limit::settling:
      return "settling";
    case Limit::hold:
      return "hold";
  }
  return {};
}

}  // namespace kerf

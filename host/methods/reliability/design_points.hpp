// The design points of a limit state, from several starts.
#pragma once

#include <vector>

#include "host/methods/reliability/descent.hpp"

namespace patina::detail::reliability {

struct DesignSearch {
  std::vector<Design> points;  ///< the nearest first

  // Why there is none.
  double at_origin = 0;
  bool saw_both_sides = false;
  bool ran_out_of_iterations = false;
};

/// It starts from each hint, from the origin, and from where rays cross the surface. With hints and
/// one start, or with no hint and one start, it goes on to the others only if it has found nothing.
DesignSearch find_design_points(const StandardLimitState& g, double time,
                                const ReliabilityOptions& options,
                                const std::vector<Vector>& hints = {});

}  // namespace patina::detail::reliability

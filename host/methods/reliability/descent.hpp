// The search from one start for the point of g = 0 that is locally nearest to the origin.
#pragma once

#include "host/methods/reliability/limit_state.hpp"

namespace patina::detail::reliability {

struct Design {
  enum SearchStatus { found, roughly, at_corner, out_of_iterations, stalled };

  SearchStatus status = stalled;
  Vector u;
  Vector alpha;      ///< the unit normal, towards failure
  double beta = 0;   ///< negative if the origin lies on the side of failure
  double slope = 0;  ///< the length of the gradient

  bool is_found() const { return status <= at_corner; }
};

Design descend(const StandardLimitState& g, double time, const Vector& start, int max_iterations);

}  // namespace patina::detail::reliability

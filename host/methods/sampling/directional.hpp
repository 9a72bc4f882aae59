// Directional simulation: along a random line through the origin, the chance of failure is exact.
#pragma once

#include "host/methods/sampling/estimator.hpp"

namespace patina::detail::sampling {

/// For a limit state, and for the anchor's own time alone.
std::unique_ptr<RareEventEstimator> directional_estimator(const Anchor& anchor);

}  // namespace patina::detail::sampling

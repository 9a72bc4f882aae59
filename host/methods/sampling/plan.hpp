// Prepares the estimator of a method for rare events, for one time.
#pragma once

#include <string>

#include "host/methods/sampling/estimator.hpp"

namespace patina::detail::sampling {

struct Plan {
  SamplingMethod method;
  std::unique_ptr<Estimator> estimator{};  ///< null if no failure was found
  double bound = 1;                        ///< then a rough one on the probability
};

/// `automatic` takes importance sampling unless its proposal fits badly, and then subset
/// simulation.
Plan make_plan(SamplingMethod method, const Anchor& anchor, const StudyData& study);

}  // namespace patina::detail::sampling

// Prepares the estimator of a method for rare events, for one time.
#pragma once

#include <string>

#include "host/methods/sampling/estimator.hpp"

namespace patina::detail::sampling {

struct SamplingPlan {
  SamplingMethod method;
  std::unique_ptr<RareEventEstimator> estimator{};  ///< null if no failure was found
  double bound = 1;                                 ///< then a rough one on the probability
};

/// `automatic` takes importance sampling unless its proposal fits badly, and then subset
/// simulation.
SamplingPlan make_plan(SamplingMethod method, const Anchor& anchor, const StudyData& study);

}  // namespace patina::detail::sampling

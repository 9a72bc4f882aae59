// From a tally to a result, with its warnings.
#pragma once

#include <vector>

#include "host/engine/setup.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct Simulation {
  Result result;
  Estimate payoff{};               ///< these two are of a maintained model
  std::vector<Estimate> causes{};  ///< the share of the paths that each has ended
};

/// Completes `result`, with the errors of independent paths. Throws Interrupted if there is none.
Simulation estimates_from(const Tally& tally, const Setup& setup, const Runnable& model,
                          const StudyData& study, const SimulationOptions& options, Result result);

}  // namespace patina::detail

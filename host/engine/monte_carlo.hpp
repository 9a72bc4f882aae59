// The Monte Carlo method, from a study to its result.
#pragma once

#include <vector>

#include "host/engine/runnable.hpp"
#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// Throws InputError if an option is out of range.
void check(const SimulationOptions& options);

struct Simulation {
  Result result;
  Estimate payoff{};               ///< these two are of a maintained model
  std::vector<Estimate> causes{};  ///< the share of the paths that each has ended
};

/// Of the study's model, left alone or under a rule.
Simulation simulate_model(const Runnable& model, const StudyData& study,
                          const SimulationOptions& options, const Control& control);

Result run_monte_carlo(const StudyData& study, const SimulationOptions& options,
                       const Control& control);

}  // namespace patina::detail

// The Monte Carlo method, from a study to its result.
#pragma once

#include "host/engine/estimates.hpp"
#include "host/engine/run_context.hpp"
#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// Throws InputError if an option is out of range.
void check(const SimulationOptions& options);

/// Of the study's model, left alone or under a rule.
Simulation simulate_model(const Runnable& model, const StudyData& study,
                          const SimulationOptions& options, const Control& control,
                          const RunContext& context = {});

Result run_monte_carlo(const StudyData& study, const SimulationOptions& options,
                       const Control& control, const RunContext& context = {});

}  // namespace patina::detail

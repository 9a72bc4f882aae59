// Array-RQMC for a whole study. docs/methods/sampling.md gives the method.
#pragma once

#include <optional>

#include "host/engine/run_context.hpp"
#include "patina/result.hpp"

namespace patina::detail::sampling {

/// Given the paths that plain Monte Carlo would need for the target, it tries a few of its own
/// first, and gives no result unless they show a gain.
std::optional<Result> run_array_rqmc(const StudyData& study, const SimulationOptions& options,
                                     const Control& control, const RunContext& context,
                                     std::optional<double> plain_paths = std::nullopt);

}  // namespace patina::detail::sampling

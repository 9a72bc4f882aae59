// Sobol's indices: the share of an output's variance that each random input explains.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct SobolIndices {
  std::string input;
  Estimate first{}, total{};
};

struct Sensitivity {
  Result run;          ///< how it was found
  std::string output;  ///< such as "the exit time"
  Estimate mean{}, sd{};
  std::vector<SobolIndices> indices{};  ///< the largest total first
};

/// Of the exit time, of a limit state's g at the last time, or of failure by `date`. The target
/// error is absolute, and is that of each index.
Sensitivity find_sensitivity(const StudyData& study, std::optional<double> date,
                             const SimulationOptions& options, const Control& control);

}  // namespace patina::detail

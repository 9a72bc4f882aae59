// optimize: the parameters that give the least mean of a variable, under a limit on the risk.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/study/variants.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct VariedKey {
  std::string name;  ///< as it was typed
  double low = 0, high = 0;
};

/// From such as "interval=1:10". Throws InputError.
VariedKey split_range(std::string_view assignment);

struct OptimumProblem {
  std::vector<VariedKey> keys{};
  std::string minimized{};
  std::optional<double> risk{};
};

struct ProfilePoint {
  double value;
  Estimate objective, risk;
};

struct OptimalKey {
  VariedKey key;
  double value = 0;
  bool is_on_bound = false;
  Interval flat{};  ///< about it, the objective is within 1% and the risk within its limit
  std::vector<ProfilePoint> profile{};  ///< with the others at their optimum
};

struct Optimum {
  Result run;  ///< how it was found
  OptimumProblem problem;
  double time = 0;
  std::vector<OptimalKey> keys{};  ///< if nothing is feasible, those of the least risk
  bool is_feasible = true;
  Estimate objective{}, risk{};  ///< on fresh paths
};

Optimum find_optimum(const StudyData& study, const StudyVariants& variants,
                     const OptimumProblem& problem, const SimulationOptions& options,
                     const Control& control);

}  // namespace patina::detail

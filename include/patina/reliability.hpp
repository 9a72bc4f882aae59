// Approximations of a limit state's failure probability, and limit states that are written in C++.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "patina/options.hpp"
#include "patina/result.hpp"
#include "patina/study.hpp"

namespace patina {

/// Of a study of a limit state. A time at which it fails has no value, and leaves the result not
/// `converged`.
Result solve_reliability(const Study& study, const ReliabilityOptions& options = {},
                         const Control& control = {});

/// With the names of a study file, such as {"R", "normal", {{"mean", 5}, {"sd", 0.3}}}.
struct RandomVariable {
  std::string name;
  std::string law;
  std::map<std::string, double> parameters;
};

struct LimitState {
  std::vector<RandomVariable> variables;

  /// Of the variables' values, in their order. The structure has failed by that time if it is 0 or
  /// less. Threads call it at once. What it throws ends the method, and is passed on.
  std::function<double(std::span<const double> values, double time)> g;

  std::vector<std::vector<double>> correlation{};
  std::vector<double> times{};  ///< time 0 alone, if there is none
  bool is_costly = false;       ///< methods then evaluate it sparingly
};

/// A study that `solve_reliability`, `simulate` and `compare` take. It runs on the CPU.
Study study_of(const LimitState& limit_state);

}  // namespace patina

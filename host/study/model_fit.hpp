// A model from formulas as it was fitted to records.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "host/study/records.hpp"
#include "patina/result.hpp"

namespace patina::detail {

using NamedEstimates = std::vector<std::pair<std::string, Estimate>>;

struct FittedReading {
  double time, value, fitted, sd;
};

struct FittedRecord {
  NamedEstimates values;  ///< of the unknown variables
  std::vector<FittedReading> readings{};
  double rms_residual = 0;
};

struct ModelFit {
  Records records;
  std::string observed{};
  NamedEstimates estimates{};               ///< with no error where they are not determined
  std::vector<std::string> undetermined{};  ///< their names
  std::vector<FittedRecord> specimens{};
  double log_likelihood = 0;
  bool converged = false;
  std::size_t points =
      0;  ///< of importance sampling, a specimen on average; 0 if Laplace's method does
  std::string study_text{};
  double seconds = 0;
  std::vector<std::string> warnings{};
};

}  // namespace patina::detail

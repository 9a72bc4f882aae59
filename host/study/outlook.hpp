// What is predicted of one structure, given its record.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "host/study/records.hpp"
#include "patina/result.hpp"

namespace patina::detail {

struct Outlook {
  Record record;
  std::string error{};  ///< why there is no prediction, in a fleet
  Result life{};        ///< of the time of failure
  bool explained = true;
  std::optional<Estimate> mean_remaining_life{};
  std::vector<Quantile> remaining_life{};
  double risk = 0;
  std::optional<Estimate> next_inspection{};
  std::vector<StateSummary> present{};  ///< what is observed first
  std::optional<Estimate> log_likelihood{};
  std::vector<StateSummary> band{};  ///< of what is observed, from now on; for a figure
};

/// At the times that all have, among those with no error. Their draws are independent.
std::vector<CurvePoint> expected_failures(std::span<const Outlook> outlooks);

}  // namespace patina::detail

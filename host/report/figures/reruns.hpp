// Further runs of a method, for figures that need more than its result holds.
#pragma once

#include <optional>
#include <vector>

#include "patina/patina.hpp"

namespace patina::report {

/// Each is empty for a method or a model that would make it costly.
struct Reruns {
  Study study;
  ComparisonOptions options;
  Control control;

  /// At evenly spaced times over the study's own, and over most of the lives in `guide`.
  std::optional<Result> at_finer_times(const Result& result, const Result& guide) const;

  /// With fewer paths or points, in increasing order.
  std::vector<Result> smaller(const Result& result) const;
};

}  // namespace patina::report

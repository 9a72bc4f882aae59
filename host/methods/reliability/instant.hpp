// The approximations of P(g <= 0) at one time.
#pragma once

#include <cmath>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "host/methods/reliability/design_points.hpp"

namespace patina::detail::reliability {

struct Instant {
  double beta = NAN;  ///< -Phi^-1 of the probability; NaN if the method has failed
  std::vector<Design> points{};
  Vector curvatures{};                           ///< at the first
  std::map<std::string, double> second_order{};  ///< the probability by each formula
  std::vector<std::string> doubts{};

  /// Where there is no design point: the infinite index of the one side that was seen.
  double beta_if_certain = NAN;
};

/// The hints are design points of nearby times.
using Approximate = std::function<Instant(double time, const ReliabilityOptions& options,
                                          const std::vector<Vector>& hints)>;

Instant first_order(const StandardLimitState& g, double time, const ReliabilityOptions& options,
                    const std::vector<Vector>& hints);

/// Corrects a first-order instant by the curvatures of `g`.
Instant second_order(const StandardLimitState& g, double time, Instant instant);

Instant by_response_surface(const StandardLimitState& g, double time,
                            const ReliabilityOptions& options, const std::vector<Vector>& hints);

/// The mean of g over its sd. `how` says how they are found. `g` must outlive it.
Approximate cornell_index(const StandardLimitState& g, std::string& how);

}  // namespace patina::detail::reliability

// The density and the hazard of a rare failure, on each side of a date.
#pragma once

#include <optional>

#include "host/methods/sampling/evidence.hpp"

namespace patina::detail::sampling {

/// The span between dates in which a time lies. At a date it is the one after, unless the horizon
/// leaves none.
struct SmoothSpan {
  SmoothSpan(std::span<const double> dates, double time, double horizon);

  double from = 0, to;
  double earlier = 0;       ///< where the span that ends at or after the time begins
  bool is_at_date = false;  ///< so that the hazard has two sides
  bool follows_date = false;
};

/// For each time that enough of a pilot's failures precede: a window that ends there, and one half
/// as wide.
std::vector<DensityWindow> windows_before(std::span<const double> times,
                                          std::span<const double> dates,
                                          std::vector<WeightedFailure> failures);

/// Such a pair for a time near the start of (from, to].
std::vector<DensityWindow> windows_after(double from, double to, double time);

/// Whether the failures crowd towards one end of that, too much for a parabola.
bool is_steep(std::span<const WeightedFailure> failures, double from, double to);

/// From the wider window, unless the two differ by more than chance. Empty if it has none.
std::optional<Estimate> density_at(double time, const SampledEvidence& evidence,
                                   const RareEventEstimator& estimator);

}  // namespace patina::detail::sampling

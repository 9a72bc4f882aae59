// Least squares on the lengths of one specimen. No other specimen has any part in it.
#pragma once

#include <optional>
#include <vector>

#include "host/models/crack/fit/fitted_curve.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

struct FittedSpecimen {
  std::vector<Reading> readings;
  TwoRegimes regimes{};
  SpecimenFit summary{};
  double roughness = 0;  ///< the sd of the noise that would give its residuals' differences
};

/// It has three readings at different cycle counts, and ends longer than it starts.
bool can_be_fitted(const Specimen& specimen, std::optional<double> initial_length);

/// The curve starts from `initial_length` at cycle 0, or else from the first reading. The readings
/// are in order, and below half the width.
FittedSpecimen fit_specimen(const Specimen& specimen, const CrackedPlate& plate,
                            std::optional<double> initial_length);

}  // namespace patina::detail

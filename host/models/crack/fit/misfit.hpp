// Measures how specimens stray from two regimes, so that predictions can allow for it.
#pragma once

#include <span>

#include "host/models/crack/fit/specimen_fit.hpp"

namespace patina::detail {

/// `curves` are those of `specimens`.
Misfit estimate_misfit(const CrackSpec& model, std::span<const FittedSpecimen> specimens,
                       std::span<const MeasuredCurve> curves);

}  // namespace patina::detail

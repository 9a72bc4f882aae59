// Growth by the Paris-Erdogan law, for the engine's tables and for calibration. The PDE solver has
// its own.
#pragma once

#include <vector>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail {

/// The logarithm of S sqrt(pi a / cos(pi a / W)), for a length a below W / 2.
double log_intensity(const CrackedPlate& plate, double length);

/// Cycles for each mm.
double slowness(const ParisLaw& law, double log_intensity);

/// Lengths from `from` to `to`, between which the log intensity rises by about `step` at most.
std::vector<double> graded_lengths(const CrackedPlate& plate, double from, double to, double step);

/// By Gauss quadrature, to about twelve digits.
double cycles_between(const CrackedPlate& plate, const ParisLaw& law, double from, double to);

}  // namespace patina::detail

// The unprotected states under the per-stay clock. Every stay starts afresh, so following each
// characteristic to its end leaves a renewal equation in the thickness alone.
#pragma once

#include <vector>

#include "host/models/corrosion/pde/characteristics.hpp"

namespace patina::detail::pde {

LifeProfile renewal_life(const CorrosionSpec& spec, Resolution resolution, const Control& control);

/// For each environment of the first stay, the probability of having failed against the time since
/// the coating's end: the same equation with a complex discount, and its Laplace transform
/// inverted. The tables end at `reach`, or earlier if hardly any part is left.
std::vector<TimeTable> renewal_curves(const CorrosionSpec& spec, Resolution resolution,
                                      const TimeGrid& grid, double reach, const Control& control);

}  // namespace patina::detail::pde

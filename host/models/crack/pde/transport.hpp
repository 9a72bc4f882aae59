// A crack's failure curve, from the forward equation for its mode and age at each length.
#pragma once

#include <span>

#include "host/methods/pde/solver.hpp"
#include "host/models/crack/pde/mesh.hpp"

namespace patina::detail::pde {

/// With `cells` steps in each stretch, and ages on a lattice of `spacing` cycles up to `reach`.
Curve crack_failure_curve(const CrackSpec& spec, std::span<const Stretch> mesh, int cells,
                          double spacing, double reach, const Control& control);

}  // namespace patina::detail::pde

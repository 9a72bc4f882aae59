// A crack's mean life, from the forward equation for the chance of each mode at each length.
#pragma once

#include <span>

#include "host/models/crack/pde/mesh.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

/// By Runge-Kutta 4, with `cells` steps in each stretch.
double mean_crack_life(const CrackSpec& spec, std::span<const Stretch> mesh, int cells,
                       const Control& control);

}  // namespace patina::detail::pde

// The PDE of a crack.
#pragma once

#include <span>

#include "host/methods/pde/solver.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/crack/pde/mesh.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

/// The model and `control` must outlive it.
std::unique_ptr<Solver> make_solver(const CrackSpec& spec, const Control& control);

/// By Runge-Kutta 4, with `cells` steps in each stretch.
double mean_crack_life(const CrackSpec& spec, std::span<const Stretch> mesh, int cells,
                       const Control& control);

/// With `cells` steps in each stretch, and ages on a lattice of `spacing` cycles up to `reach`.
Curve crack_failure_curve(const CrackSpec& spec, std::span<const Stretch> mesh, int cells,
                          double spacing, double reach, const Control& control);

}  // namespace patina::detail::pde

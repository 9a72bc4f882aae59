// The PDE of a crack.
#pragma once

#include "host/methods/pde/solver.hpp"
#include "host/models/crack/crack_spec.hpp"

namespace patina::detail::pde {

/// The model and `control` must outlive it.
std::unique_ptr<Solver> make_solver(const CrackSpec& spec, const Control& control);

}  // namespace patina::detail::pde

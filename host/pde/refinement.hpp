// Refines a discretisation until its own error estimate meets a tolerance.
#pragma once

#include <functional>
#include <vector>

#include "host/pde/scheme.hpp"
#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail::pde {

/// Of the tolerance: what the edges of the grids and the end of life leave, which no halving shows.
inline constexpr double error_floor = 1e-3;

/// A quantity, then the same one nearby. Two resolutions can agree at a point by chance, so the
/// error is the largest over all of them.
using Probe = std::vector<double>;

struct Problem {
  std::function<std::vector<Probe>(Resolution)> solve;
  std::function<double(Resolution)> cost;
  std::function<double(double value)> tolerance;  ///< absolute
  Resolution start;
  std::vector<int Resolution::*> axes;  ///< those that the solution depends on
  bool extrapolate = false;             ///< in the time step, by Richardson's rule for order 2
};

struct Refined {
  std::vector<Estimate> estimates;
  Resolution resolution;
  bool converged;
  Convergence convergence;  ///< of the first quantity, along the first axis
};

/// The error is the sum, over the axes, of the change from halving that axis alone. The axes that
/// contribute most are doubled, up to a limit on the cost.
Refined refine(const Problem& problem, const Control& control);

}  // namespace patina::detail::pde

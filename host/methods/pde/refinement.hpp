// Refines a discretisation until its own error estimate meets a tolerance.
#pragma once

#include <compare>
#include <functional>
#include <map>
#include <string_view>
#include <vector>

#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail::pde {

struct Resolution {
  int cells;   ///< in the damage, up to its threshold
  int steps;   ///< in time; or the terms of a Laplace inversion
  int panels;  ///< in the law of each corrosion rate

  auto operator<=>(const Resolution&) const = default;
};

/// Of the tolerance: what the edges of the grids and the end of life leave, which no halving shows.
inline constexpr double error_floor = 1e-3;

/// A quantity, then the same one nearby. Two resolutions can agree at a point by chance, so the
/// error is the largest over all of them.
struct CurveProbe {
  std::vector<double> values;
  double unresolved = 0;  ///< an error that only the last axis lessens, and that no halving shows
  bool is_only_drawn = false;  ///< so that its error steers nothing
};

/// A grid that can be refined.
struct GridAxis {
  int Resolution::*size;
  std::string_view name;  ///< of what results count
  int multiple = 1;       ///< of `size`, that they count
};

/// The error allowed of a value v is absolute + relative v.
struct Tolerance {
  double absolute = 0;
  double relative = 0;
};

struct Problem {
  std::function<std::vector<CurveProbe>(Resolution)> solve;
  std::function<double(Resolution)> cost;
  Resolution start;
  std::vector<GridAxis> axes;  ///< those that the solution depends on
  bool extrapolate = false;    ///< in the time step, by Richardson's rule for order 2
};

struct Refined {
  std::vector<Estimate> estimates;
  Resolution resolution;
  std::map<std::string_view, int> sizes;  ///< by the name of each axis
  bool converged;
  Convergence convergence;  ///< of the first quantity, along the first axis
};

/// The error is the sum, over the axes, of the change from halving that axis alone. The axes that
/// contribute most are doubled, up to a limit on the cost.
Refined refine(const Problem& problem, Tolerance tolerance, const Control& control);

}  // namespace patina::detail::pde

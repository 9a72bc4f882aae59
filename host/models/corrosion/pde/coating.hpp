// The protected states: where the part is when its coating ends.
#pragma once

#include <vector>

#include "host/models/corrosion/corrosion_spec.hpp"

namespace patina::detail::pde {

struct CoatingEnd {
  double time;
  std::vector<double> weights;  ///< the probability of ending at this node, in each environment
};

/// Quadrature nodes of the coating's life, in order, with the equations of the protected states
/// integrated to each by Runge-Kutta 4.
std::vector<CoatingEnd> coating_ends(const CorrosionSpec& spec, int panels);

}  // namespace patina::detail::pde

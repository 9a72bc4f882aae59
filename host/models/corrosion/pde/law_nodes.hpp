// Quadrature over a probability law.
#pragma once

#include <vector>

#include "host/math/law.hpp"

namespace patina::detail::pde {

struct LawNode {
  double value;
  double weight;
};

/// Cuts the law into `panels` slices, thinner in the tails, and gives each the two Gauss nodes that
/// match its first three moments. Values increase, and negative ones are raised to 0.
std::vector<LawNode> law_nodes(const Law& law, int panels);

/// Three-point Gauss-Legendre on (0, 1).
inline constexpr std::array<LawNode, 3> gauss_3{
    {{0.1127016653792583, 5.0 / 18}, {0.5, 8.0 / 18}, {0.8872983346207417, 5.0 / 18}}};

}  // namespace patina::detail::pde

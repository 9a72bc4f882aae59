#pragma once

#include <compare>

namespace patina::detail::pde {

struct Resolution {
  int cells;   ///< in the damage, up to its threshold
  int steps;   ///< in time; or the terms of a Laplace inversion
  int panels;  ///< in the law of each corrosion rate

  auto operator<=>(const Resolution&) const = default;
};

}  // namespace patina::detail::pde

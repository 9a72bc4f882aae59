// The curvatures of a limit state at a design point, and the second-order probabilities.
#pragma once

#include <array>
#include <string_view>

#include "host/methods/reliability/descent.hpp"

namespace patina::detail::reliability {

/// In increasing order. One is positive where the surface bends into the domain of failure.
struct Curvatures {
  Curvatures(const StandardLimitState& g, double time, const Design& design);

  Vector values;
  Eigen::MatrixXd directions;  ///< a column for each
};

inline constexpr std::array<std::string_view, 3> second_order_names{"breitung", "hohenbichler",
                                                                    "tvedt"};

/// The reliability index of each formula's probability, or NaN where it has none.
std::array<double, 3> second_order_indices(double beta, const Vector& curvatures);

}  // namespace patina::detail::reliability

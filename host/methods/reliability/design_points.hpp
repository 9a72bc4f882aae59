// The design points of a limit state: one search, the search for all, and their curvatures.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "host/methods/reliability/limit_state.hpp"

namespace patina::detail::reliability {

struct Design {
  enum SearchStatus { found, roughly, at_corner, out_of_iterations, stalled };

  SearchStatus status = stalled;
  Vector u;
  Vector alpha;      ///< the unit normal, towards failure
  double beta = 0;   ///< negative if the origin lies on the side of failure
  double slope = 0;  ///< the length of the gradient

  bool is_found() const { return status <= at_corner; }
};

Design descend(const StandardLimitState& g, double time, const Vector& start, int max_iterations);

struct DesignSearch {
  std::vector<Design> points;  ///< the nearest first

  // Why there is none.
  double at_origin = 0;
  bool saw_both_sides = false;
  bool ran_out_of_iterations = false;
};

/// It starts from each hint, from the origin, and from where rays cross the surface. With hints and
/// one start, or with no hint and one start, it goes on to the others only if it has found nothing.
DesignSearch find_design_points(const StandardLimitState& g, double time,
                                const ReliabilityOptions& options,
                                const std::vector<Vector>& hints = {});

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

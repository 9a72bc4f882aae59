// Newton's method by differences, in a basis that it scales to the function's curvature.
#pragma once

#include <Eigen/Core>
#include <functional>
#include <optional>

#include "patina/options.hpp"

namespace patina::detail {

struct Objective {
  /// It is minimised. It may have no value at a point.
  std::function<double(const Eigen::VectorXd&)> at;

  double step;            ///< of the differences, along a column of the basis
  Eigen::VectorXd reach;  ///< the most that each coordinate may move at once
  Control control{1};     ///< for the points of one set of differences

  /// Called at each point that the search moves to, after `at`.
  std::function<void(const Eigen::VectorXd&)> on_move{};
};

struct LocalShape {
  Eigen::VectorXd gradient;
  Eigen::MatrixXd hessian;
};

/// Along the columns of `basis`. It is empty if the function has no value at a point near by.
std::optional<LocalShape> shape_of(const Objective& objective, const Eigen::VectorXd& point,
                                   double value, const Eigen::MatrixXd& basis);

struct NewtonSearch {
  /// Takes steps until the next promises less than `gain`. Returns whether it has come so far.
  bool descend(const Objective& objective, int most_steps, double gain);

  Eigen::VectorXd point;
  Eigen::MatrixXd basis;  ///< in the end, a square root of the inverse of the Hessian
};

}  // namespace patina::detail

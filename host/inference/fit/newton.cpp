#include "host/inference/fit/newton.hpp"

#include <Eigen/Eigenvalues>
#include <vector>

#include "host/base/parallel.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// So that a column of the basis grows tenfold at most.
constexpr double least_curvature = 0.01;

/// The multiple of `move` that lowers the function, or 0. `value` becomes its value there.
double line_search(const Objective& objective, const VectorXd& point, const VectorXd& move,
                   double promised, double& value) {
  const double longest = (objective.reach.array() / move.array().abs()).minCoeff();
  double length = std::min(longest, 1.0), found = objective.at(point + length * move);
  if (value - found > 1.1 * promised) {
    while (2 * length <= longest) {
      const double further = objective.at(point + 2 * length * move);
      if (!(further < found)) break;
      found = further, length *= 2;
    }
  }
  for (int cuts = 0; cuts < 8 && !(found < value); ++cuts)
    found = objective.at(point + (length /= 3) * move);
  if (!(found < value)) return 0;
  value = found;
  return length;
}

}  // namespace

std::optional<LocalShape> shape_of(const Objective& objective, const VectorXd& point, double value,
                                   const MatrixXd& basis) {
  const Index count = basis.cols();
  MatrixXd ahead = MatrixXd::Zero(count, count), behind = ahead;
  parallel_for(
      objective.control, static_cast<std::size_t>(count * count), 1, [&](std::size_t pair) {
        const Index i = static_cast<Index>(pair) / count, j = static_cast<Index>(pair) % count;
        if (j > i) return;
        const VectorXd move = objective.step * (i == j ? VectorXd(basis.col(i))
                                                       : VectorXd(basis.col(i) + basis.col(j)));
        ahead(i, j) = ahead(j, i) = objective.at(point + move) - value;
        behind(i, j) = behind(j, i) = objective.at(point - move) - value;
      });
  const MatrixXd bends = (ahead + behind) / (objective.step * objective.step);
  if (!bends.allFinite()) return std::nullopt;
  const VectorXd own = bends.diagonal();
  LocalShape shape{(ahead - behind).diagonal() / (2 * objective.step),
                   ((bends.colwise() - own).rowwise() - own.transpose()) / 2};
  shape.hessian.diagonal() = own;
  return shape;
}

bool NewtonSearch::descend(const Objective& objective, int most_steps, double gain) {
  double value = objective.at(point);
  for (int steps = 0, stalls = 0; steps < most_steps && basis.cols() > 0; ++steps) {
    const std::optional<LocalShape> shape = shape_of(objective, point, value, basis);
    if (!shape) {
      basis /= 5;
      continue;
    }
    const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(shape->hessian);
    const Eigen::ArrayXd curvatures = parts.eigenvalues().array().abs().max(least_curvature);
    const MatrixXd change = parts.eigenvectors() * curvatures.rsqrt().matrix().asDiagonal();
    const VectorXd gradient = change.transpose() * shape->gradient;
    basis *= change;
    const VectorXd move = -basis * gradient;
    for (auto column : basis.colwise())
      column *= std::min(1.0, 10 * (objective.reach.array() / column.array().abs()).minCoeff());
    const double promised = gradient.squaredNorm() / 2;
    const double length = line_search(objective, point, move, promised, value);
    point += length * move;
    if (length > 0 && objective.on_move) objective.on_move(point);
    const bool is_scaled = curvatures.maxCoeff() < 4 && (curvatures.minCoeff() > 0.25 || steps > 3);
    if (is_scaled && promised < gain) return true;
    if (length == 0 && ++stalls > 2) return promised < 10 * gain;
  }
  return basis.cols() == 0;
}

}  // namespace patina::detail

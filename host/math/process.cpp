#include "host/math/process.hpp"

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <cmath>

namespace patina::detail {
namespace {

constexpr double most_nodes = 600;

/// Modes of less would be rounding errors.
constexpr double least_eigenvalue = 1e-12;

}  // namespace

double Covariance::shortfall(double lag) const {
  const double distance = std::abs(lag) / length;
  return -std::expm1(is_smooth() ? -distance * distance : -distance);
}

Expansion::Expansion(Covariance covariance, double span, std::optional<std::size_t> wanted_order,
                     double wanted_error)
    : covariance_(covariance) {
  // Between its nodes a rough process lacks half their spacing, in lengths, of its variance.
  const double per_length = covariance.is_smooth() ? 4 : 1.5 / wanted_error;
  const double intervals =
      std::min(most_nodes, std::max({8.0, std::ceil(per_length * span / covariance.length),
                                     2 * static_cast<double>(wanted_order.value_or(0))}));
  spacing = span / intervals;
  nodes_ = static_cast<std::size_t>(intervals) + 1;
  const auto count = static_cast<Eigen::Index>(nodes_);

  // The rows are at the nodes and halfway between them, where the error is largest.
  const Eigen::MatrixXd correlations =
      Eigen::MatrixXd::NullaryExpr(2 * count - 1, count, [&](Eigen::Index i, Eigen::Index j) {
        return 1 - covariance.shortfall(static_cast<double>(i - 2 * j) * spacing / 2);
      });
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      correlations(Eigen::seqN(0, count, 2), Eigen::indexing::all));
  Eigen::VectorXd lacking = Eigen::VectorXd::Ones(correlations.rows());
  for (Eigen::Index mode = count - 1;
       mode >= 0 && order < wanted_order.value_or(max_expansion_order); --mode) {
    const double eigenvalue = solver.eigenvalues()(mode);
    if (eigenvalue < least_eigenvalue || (!wanted_order && variance_error <= wanted_error)) break;
    const auto vector = solver.eigenvectors().col(mode);
    const Eigen::VectorXd weights = vector / std::copysign(std::sqrt(eigenvalue), vector(0));
    weights_.insert(weights_.end(), weights.begin(), weights.end());
    lacking -= (correlations * weights).cwiseAbs2();
    variance_error = std::max(lacking.maxCoeff(), 0.0);
    ++order;
  }
}

std::vector<double> Expansion::combined(double time, bool of_slopes) const {
  const auto count = static_cast<Eigen::Index>(nodes_);
  const Eigen::VectorXd at_nodes = Eigen::VectorXd::NullaryExpr(count, [&](Eigen::Index node) {
    const double lag = time - static_cast<double>(node) * spacing;
    return (1 - covariance_.shortfall(lag)) *
           (of_slopes ? -2 * lag / std::pow(covariance_.length, 2) : 1);
  });
  const Eigen::Map<const Eigen::MatrixXd> weights(weights_.data(), count,
                                                  static_cast<Eigen::Index>(order));
  const Eigen::VectorXd sums = weights.transpose() * at_nodes;
  return {sums.begin(), sums.end()};
}

std::vector<double> Expansion::modes(double time) const { return combined(time, false); }
std::vector<double> Expansion::mode_slopes(double time) const { return combined(time, true); }

}  // namespace patina::detail

// The curvatures of a limit state at a design point, and the second-order probabilities.
#include <Eigen/Eigenvalues>
#include <complex>

#include "host/math/statistics.hpp"
#include "host/methods/reliability/design_points.hpp"

namespace patina::detail::reliability {

Curvatures::Curvatures(const StandardLimitState& g, double time, const Design& design) {
  const Eigen::Index count = g.dimension - 1;
  if (count < 1) return;
  // A reflection that takes the last axis to the normal takes the others to the tangent plane.
  Vector mirror = design.alpha;
  mirror(count) += mirror(count) < 0 ? -1 : 1;
  mirror.normalize();
  const Eigen::MatrixXd tangents =
      (Square::Identity(g.dimension, g.dimension) - 2 * mirror * mirror.transpose())
          .leftCols(count);
  const Square bends = tangents.transpose() * g.hessian(design.u, time) * tangents / design.slope;
  if (!bends.allFinite()) {
    values = Vector::Constant(count, NAN);
    return;
  }
  const Eigen::SelfAdjointEigenSolver<Square> solver(bends);
  values = solver.eigenvalues();
  directions = tangents * solver.eigenvectors();
}

std::array<double, 3> second_order_indices(double beta, const Vector& curvatures) {
  if (beta < 0) {  // the formulas are for the side that is away from the origin
    const auto [breitung, hohenbichler, tvedt] = second_order_indices(-beta, -curvatures);
    return {-breitung, -hohenbichler, -tvedt};
  }
  const auto product = [&](std::complex<double> distance) -> double {
    std::complex<double> factor = 1;
    for (const double curvature : curvatures) {
      if (!(1 + distance.real() * curvature > 1e-4)) return NAN;
      factor /= std::sqrt(1.0 + distance * curvature);
    }
    return factor.real();
  };
  const double tail = normal_upper_tail(beta);
  const auto index_of_times_tail = [&](double factor) -> double {
    if (!(factor > 0 && factor * tail < 1)) return NAN;
    return factor * tail > 1e-290 ? normal_upper_quantile(factor * tail)
                                  : beta - std::log(factor) / beta;
  };
  const double hazard = beta < 30 ? normal_density(beta) / tail : beta + 1 / beta;
  const double breitung = product(beta);
  const double tvedt = breitung + (beta - hazard) * (breitung - product(beta + 1) +
                                                     (beta + 1) * (breitung - product({beta, 1})));
  return {index_of_times_tail(breitung), index_of_times_tail(product(hazard)),
          index_of_times_tail(tvedt)};
}

}  // namespace patina::detail::reliability

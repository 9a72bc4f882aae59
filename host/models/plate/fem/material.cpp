// Von Mises plasticity with linear isotropic hardening, in plane stress.
#include <cmath>

#include "host/models/plate/fem/discretisation.hpp"

namespace patina::detail::fem {
namespace {

/// The stiffness whose moduli are these for xx + yy, and for shear. The plastic flow is
/// multiplier * P stress, and P has the same eigenvectors, so a return only softens the two.
Eigen::Matrix3d isotropic(double planar, double shear) {
  Eigen::Matrix3d matrix;
  matrix << planar / 2 + shear, planar / 2 - shear, 0, planar / 2 - shear, planar / 2 + shear, 0, 0,
      0, shear;
  return matrix;
}

Tensor flow_direction(const Tensor& stress) {
  return {(2 * stress(0) - stress(1)) / 3, (2 * stress(1) - stress(0)) / 3, 2 * stress(2)};
}

}  // namespace

double von_mises(const Tensor& stress) {
  return std::sqrt(1.5 * stress.dot(flow_direction(stress)));
}

Response respond(const Material& material, const PointState& before, const Tensor& strain) {
  const double planar = material.young / (1 - material.poisson);
  const double shear = material.young / (2 * (1 + material.poisson));
  const Tensor elastic = strain - before.plastic_strain;
  Response response{before, isotropic(planar, shear)};
  Tensor& stress = response.state.stress = response.tangent * elastic;
  const double radius = material.yield_stress + material.hardening * before.cumulated;
  if (von_mises(stress) <= radius * (1 + 1e-12)) return response;

  // radius / von Mises = 1 - 2/3 hardening multiplier. The left side is concave and nearly linear.
  const double mean_part = std::pow(stress(0) + stress(1), 2) / 4;
  const double shear_part = 0.75 * std::pow(stress(0) - stress(1), 2) + 3 * stress(2) * stress(2);
  const double softening = 2 * material.hardening / 3;
  double multiplier = 0, a = 1, b = 1, equivalent = 0;
  for (int iteration = 0; iteration < 50; ++iteration) {
    a = 1 / (1 + planar * multiplier / 3), b = 1 / (1 + 2 * shear * multiplier);
    equivalent = std::sqrt(mean_part * a * a + shear_part * b * b);
    const double excess = radius / equivalent - 1 + softening * multiplier;
    if (std::abs(excess) < 1e-14) break;
    const double fall = mean_part * a * a * a * planar / 3 + shear_part * b * b * b * 2 * shear;
    multiplier -= excess / (radius * fall / (equivalent * equivalent * equivalent) + softening);
  }

  response.tangent = isotropic(planar * a, shear * b);
  stress = response.tangent * elastic;
  const Tensor direction = flow_direction(stress), normal = response.tangent * direction;
  response.state.plastic_strain += multiplier * direction;
  response.state.cumulated += 2 * multiplier * equivalent / 3;
  const double hardening = 2 * softening * equivalent * equivalent * equivalent / (3 * radius);
  response.tangent -= normal * normal.transpose() / (direction.dot(normal) + hardening);
  return response;
}

}  // namespace patina::detail::fem

// Von Mises plasticity with linear isotropic hardening, in plane stress.
#pragma once

#include <Eigen/Core>

namespace patina::detail::fem {

/// xx, yy and xy. A strain's last is the engineering shear.
using Tensor = Eigen::Vector3d;

struct Material {
  double young = 0, poisson = 0, yield_stress = 0;
  double hardening = 0;  ///< the slope of the yield stress against the cumulated plastic strain
};

struct PointState {
  Tensor plastic_strain = Tensor::Zero();
  double cumulated = 0;
  Tensor stress = Tensor::Zero();
};

double von_mises(const Tensor& stress);

struct Response {
  PointState state;
  Eigen::Matrix3d tangent;  ///< consistent with the return mapping
};

/// Simo and Taylor's return mapping: one backward Euler step from `before` to this total strain.
Response respond(const Material& material, const PointState& before, const Tensor& strain);

}  // namespace patina::detail::fem

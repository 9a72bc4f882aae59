// The rate at which a limit state is crossed, from its tangent planes at two near times.
#include <algorithm>
#include <boost/math/quadrature/gauss_kronrod.hpp>
#include <cmath>

#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"

namespace patina::detail::reliability {

// By Plackett, the bivariate law's slope in the correlation is its density. Integrated from planes
// that are parallel, in the angle between them, nothing cancels however small that angle is.
double classic_rate(const PlanePair& planes) {
  const double a = planes.beta, b = planes.later_beta;
  const double angle = 2 * std::asin(std::min(planes.turn / 2, 1.0));
  const auto density = [&](double share) {
    const double x = share * angle, chord = 2 * std::sin(x / 2);
    return std::exp(-((a - b) * (a - b) + a * b * chord * chord) / (2 * std::pow(std::sin(x), 2)));
  };
  const double turning =
      angle > 1e-100
          ? boost::math::quadrature::gauss_kronrod<double, 15>::integrate(density, 0, 1, 12, 1e-9)
          : 0;
  const double parallel = b > 0 ? normal_upper_tail(b) - normal_upper_tail(a)
                                : normal_upper_tail(-a) - normal_upper_tail(-b);
  return (std::max(parallel, 0.0) + turning * angle / (2 * std::numbers::pi)) / planes.step;
}

// |alpha'| phi(beta) Psi(beta' / |alpha'|), with Psi(x) = phi(x) - x Phi(-x).
double limit_rate(const PlanePair& planes, double beta) {
  const double rise = planes.later_beta - planes.beta;
  const double x = rise / std::max(planes.turn, 1e-300);
  return normal_density(beta) *
         std::max(0.0, planes.turn * normal_density(x) - rise * normal_upper_tail(x)) / planes.step;
}

}  // namespace patina::detail::reliability

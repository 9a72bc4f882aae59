// Probability laws as the kernels sample them: by inversion, one draw a value.
#pragma once

#include <cstdint>

#include "kernels/core/draw.hpp"

namespace patina::detail {

/// Wichura's algorithm AS 241 (1988): a rational function for the centre, and others for the tail.
/// Single precision has his shorter ones, which are good to 1.2e-7, and no need of the far tail.
template <Lane Real>
PATINA_HOST_DEVICE Real standard_normal(Draw<Real> u) {
  const Real tail = max(u.offset, -u.offset);
  const Real from_median = Real(0.5) - tail;
  const Real depth = sqrt(-log(tail));
  const Real c = mul_sub_from(from_median, from_median, Real(0.180625)), n = depth - Real(1.6);
  const MaskOf<Real> is_central = from_median < Real(0.425);
  Real above, below;
  if constexpr (is_single<Real>) {
    above =
        select(is_central,
               from_median * polynomial(c, 3.3871327179, 50.434271938, 159.29113202, 59.10937472),
               polynomial(n, 1.4234372777, 2.75681539, 1.3067284816, 0.17023821103));
    below = select(is_central, polynomial(c, 1.0, 17.895169469, 78.757757664, 67.1875636),
                   polynomial(n, 1.0, 0.7370016425, 0.12021132975));
  } else {
    const Real f = depth - Real(5);
    const auto by_range = [&](Real centre, Real near, Real far) {
      return select(is_central, centre, select(f < Real(0), near, far));
    };
    above = by_range(
        from_median * polynomial(c, 3.387132872796366608, 133.14166789178437745,
                                 1971.5909503065514427, 13731.693765509461125,
                                 45921.953931549871457, 67265.770927008700853,
                                 33430.575583588128105, 2509.0809287301226727),
        polynomial(n, 1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055,
                   3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177,
                   0.0227238449892691845833, 7.7454501427834140764e-4),
        polynomial(f, 6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358,
                   0.29656057182850489123, 0.026532189526576123093, 0.0012426609473880784386,
                   2.71155556874348757815e-5, 2.01033439929228813265e-7));
    below = by_range(
        polynomial(c, 1.0, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
                   21213.794301586595867, 39307.89580009271061, 28729.085735721942674,
                   5226.495278852545925),
        polynomial(n, 1.0, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
                   0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4,
                   1.05075007164441684324e-9),
        polynomial(f, 1.0, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
                   7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7,
                   2.04426310338993978564e-15));
  }
  const Real size = above / below;
  return select(u.offset < Real(0), size, -size);
}

/// A constant is a uniform law of scale 0.
enum class Family : std::uint32_t { uniform, exponential, weibull, normal, lognormal, gumbel };

/// The law of location + scale X, where X is the family's standard variable.
template <std::floating_point Scalar>
struct Sampler {
  Family family;
  Scalar location;
  Scalar scale;
  Scalar power;  ///< X = E^power for Weibull's law, and exp(power Z) for the lognormal
  Scalar floor;  ///< a smaller draw from an unbounded law counts as this

  template <Lane Real>
  PATINA_HOST_DEVICE Real operator()(Draw<Real> u) const {
    if (family == Family::uniform) return mul_add(Real(scale), u.value(), Real(location));
    Real standard;
    if (family == Family::normal || family == Family::lognormal) {
      standard = standard_normal(u);
    } else {
      standard = -(family == Family::gumbel ? u : u.complement()).log_value();
      if (family != Family::exponential) standard = log(standard);
      if (family == Family::gumbel) standard = -standard;
    }
    if (family == Family::weibull || family == Family::lognormal) {
      standard = exp(Real(power) * standard);
    }
    return max(mul_add(Real(scale), standard, Real(location)), Real(floor));
  }
};

}  // namespace patina::detail

// The functions of formulas, on lanes. Unlike those of math.hpp they take any argument, and give
// NaN or an infinity where libm would.
#pragma once

#include <numbers>

#include "kernels/core/math.hpp"

namespace patina::detail::whole_range {

/// Of either zero it is +0, which it would not be with -x.
template <Lane Real>
PATINA_HOST_DEVICE Real abs(Real x) {
  return max(x, Real(0) - x);
}

template <Lane Real>
PATINA_HOST_DEVICE Real not_a_number() {
  return Real(0) * Real(infinity);
}

/// Beyond these, exp(x) is taken to overflow or to vanish.
template <Lane Real>
inline constexpr double largest_exponent = is_single<Real> ? 88 : 709;
template <Lane Real>
inline constexpr double least_exponent = is_single<Real> ? -86 : -707;

/// A NaN stays one. Past the largest exponent the scale is infinite, and the rest is positive.
template <Lane Real>
PATINA_HOST_DEVICE DecayParts<Real> growth_parts(Real x) {
  const Real overflowing(is_single<Real> ? 88.875 : 709.9375);
  return split_decay(
      -max(Real(least_exponent<Real>), select(Real(largest_exponent<Real>) < x, overflowing, x)));
}

template <Lane Real>
PATINA_HOST_DEVICE Real exp(Real x) {
  const DecayParts<Real> e = growth_parts(x);
  return select(x < Real(least_exponent<Real>), Real(0),
                mul_add(e.scale, e.rest - e.linear, e.scale));
}

template <Lane Real>
PATINA_HOST_DEVICE Real expm1(Real x) {
  const DecayParts<Real> e = growth_parts(x);
  return mul_add(e.scale, e.rest - e.linear, e.scale - Real(1));
}

template <Lane Real>
PATINA_HOST_DEVICE Real log(Real x) {
  const MaskOf<Real> is_small = x < Real(0x1p-100);  // perhaps subnormal
  LogParts<Real> parts = log_parts(max(x, Real(0)) * select(is_small, Real(0x1p60), Real(1)));
  parts.exponent = parts.exponent - select(is_small, Real(60), Real(0));
  const Real finite = select(x < Real(infinity), detail::log(parts), x);
  return select(Real(0) < x, finite, select(x == Real(0), Real(-infinity), not_a_number<Real>()));
}

/// What 1 + x loses to rounding is added back, times the slope.
template <Lane Real>
PATINA_HOST_DEVICE Real log1p(Real x) {
  const Real sum = Real(1) + x;
  const Real lost = (x - (sum - Real(1))) / sum;
  return whole_range::log(sum) + select(abs(x) < Real(1), lost, Real(0));
}

template <Lane Real>
PATINA_HOST_DEVICE Real pow(Real base, Real power) {
  const Real size = whole_range::exp(power * whole_range::log(abs(base)));
  const Real half = Real(0.5) * power;
  const Real of_negative =
      select(floor(half) == half, size, select(floor(power) == power, -size, not_a_number<Real>()));
  return select(power == Real(0), Real(1), select(base < Real(0), of_negative, size));
}

/// sin(x + quarters pi / 2), by Taylor's series within an eighth of a turn.
template <Lane Real>
PATINA_HOST_DEVICE Real shifted_sin(Real x, double quarters) {
  constexpr double quarter = std::numbers::pi / 2;
  constexpr double leading = is_single<Real> ? double{static_cast<float>(quarter)} : quarter;
  const Real turned = floor(mul_add(x, Real(1 / quarter), Real(0.5)));
  Real r = mul_sub_from(turned, Real(leading), x);
  r = mul_sub_from(turned, Real(quarter - leading + 6.123233995736766e-17), r);
  r = max(Real(-1), min(Real(1), r));  // where x has no digit left for its phase
  const Real squared = r * r;
  Real sine(1), cosine(1);
  PATINA_UNROLL
  for (int n = is_single<Real> ? 10 : 18; n > 0; n -= 2) {
    sine = mul_sub_from(sine, squared * Real(1.0 / (n * (n + 1))), Real(1));
    cosine = mul_sub_from(cosine, squared * Real(1.0 / (n * (n - 1))), Real(1));
  }
  const Real all = turned + Real(quarters);
  const Real quadrant = mul_sub_from(floor(Real(0.25) * all), Real(4), all);
  const Real size = select(quadrant == Real(0) || quadrant == Real(2), r * sine, cosine);
  return select(quadrant < Real(2), size, -size);
}

/// By Taylor's series around 0, pi / 4 or pi / 2, whichever is nearest.
template <Lane Real>
PATINA_HOST_DEVICE Real atan(Real x) {
  const Real size = abs(x);
  const MaskOf<Real> is_low = size < Real(0.41421356237309505),
                     is_high = Real(2.414213562373095) < size;
  const Real r = select(is_low, size, select(is_high, Real(-1), size - Real(1))) /
                 select(is_low, Real(1), select(is_high, size, size + Real(1)));
  Real series(0);
  PATINA_UNROLL
  for (int n = is_single<Real> ? 19 : 43; n > 0; n -= 2)
    series = mul_sub_from(series, r * r, Real(1.0 / n));
  const Real eighths = select(is_low, Real(0), select(is_high, Real(2), Real(1)));
  const Real angle = mul_add(eighths, Real(std::numbers::pi / 4), r * series);
  return select(x < Real(0), -angle, angle);
}

template <Lane Real>
PATINA_HOST_DEVICE Real tanh(Real x) {
  const Real e = whole_range::expm1(Real(-2) * abs(x));
  return select(x < Real(0), e, -e) / (e + Real(2));
}

/// t exp(-x^2) times a Chebyshev fit in t = 3 / (3 + |x|), so the far tail keeps its digits.
template <Lane Real>
PATINA_HOST_DEVICE Real erfc(Real x) {
  const Real size = min(Real(30), abs(x));
  const Real t = Real(3) / (Real(3) + size), y = t + t - Real(1);
  Real fit;
  if constexpr (is_single<Real>) {
    fit = polynomial(y, 0.358002304, 0.294464745, 0.196742659, 0.103490571, 0.0398441002,
                     0.0089339072, -0.000410790347, -0.000991123568, -0.000169283526, 7.03098892e-5,
                     2.26098785e-5);
  } else {
    fit = polynomial(y, 0.35800230236277989, 0.29446481772329449, 0.19674278570136932,
                     0.10348908730019441, 0.039842587095666313, 0.0089424115413504719,
                     -0.00040413887394316185, -0.0010113539986860461, -0.00018276991424949872,
                     9.2259271340713657e-5, 3.5853923636812828e-5, -1.0132683861908936e-5,
                     -5.8238574076360064e-6, 1.5830094253678584e-6, 9.2258296402014064e-7,
                     -3.3293900476369913e-7, -1.3722842699705351e-7, 7.7951226697135081e-8,
                     1.6652640553590825e-8, -1.7060807323373566e-8, -1.1893885619092368e-9,
                     2.8979247563452761e-9, 2.3183140775046786e-12, -2.703562432063331e-10);
  }
  const Real squared = size * size;
  const Real decay = whole_range::exp(-squared);
  const Real tail = t * fit * mul_add(decay, mul_sub_from(size, size, squared), decay);
  return select(x < Real(0), Real(2) - tail, tail);
}

}  // namespace patina::detail::whole_range

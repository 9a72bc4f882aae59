// Elementary functions on lanes, accurate to a few units in the last place.
//
// They stand in for libm, CUDA's and Highway's versions, which round differently from each other.
// The polynomials are Chebyshev fits on the reduced ranges.
#pragma once

#include <numbers>

#include "kernels/core/lane.hpp"

namespace patina::detail {

/// c0 + c1 x + c2 x^2 + ..., by Horner's rule.
template <Lane Real, class... Rest>
PATINA_HOST_DEVICE Real polynomial(Real x, double c0, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return Real(c0);
  } else {
    return mul_add(polynomial(x, rest...), x, Real(c0));
  }
}

template <Lane Real>
inline constexpr int mantissa_bits = is_single<Real> ? 23 : 52;

inline constexpr double ln2 = std::numbers::ln2;

/// exp(-x) = scale (1 - linear + rest), where scale is a power of two and |linear| <= ln(2) / 2.
template <Lane Real>
struct DecayParts {
  Real scale, linear, rest;
};

template <Lane Real>
inline constexpr double exp_limit = is_single<Real> ? 60 : 600;

/// Splits exp(-x), which must be a normal number.
template <Lane Real>
PATINA_HOST_DEVICE DecayParts<Real> split_decay(Real x) {
  // Adding this rounds to an integer, and leaves the biased exponent in the lowest bits.
  const Real rounder(is_single<Real> ? 0x1.8p23 + 127 : 0x1.8p52 + 1023);
  const Real biased = mul_add(x, Real(-std::numbers::log2e), rounder);
  const Real exponent = biased - rounder;
  Real r = mul_add(exponent, Real(ln2), x);
  Real quadratic;
  if constexpr (is_single<Real>) {
    quadratic = polynomial(r, 0.5, -0.16666577, 0.0416665547, -0.00836317307, 0.00139261761);
  } else {
    r = mul_add(exponent, Real(2.3190468138462996e-17), r);  // what ln2 lost to rounding
    quadratic = polynomial(r, 0.5, -0.16666666666666671, 0.04166666666666667, -8.333333333326141e-3,
                           1.3888888888883752e-3, -1.9841269874800492e-4, 2.4801587325533364e-5,
                           -2.7557255425746434e-6, 2.7557273661348636e-7, -2.510520637395701e-8,
                           2.0914679376583935e-9);
  }
  return {from_bits(shift_left<mantissa_bits<Real>>(to_bits(biased))), r, r * r * quadratic};
}

/// For x >= -exp_limit. A large x is lowered, to stay clear of slow subnormals.
template <Lane Real>
PATINA_HOST_DEVICE DecayParts<Real> decay_parts(Real x) {
  return split_decay(min(x, Real(exp_limit<Real>)));
}

/// Saturates at exp(+-exp_limit) instead of overflowing or vanishing.
template <Lane Real>
PATINA_HOST_DEVICE Real exp(Real x) {
  const DecayParts<Real> e = decay_parts(max(-x, Real(-exp_limit<Real>)));
  return mul_add(e.scale, e.rest - e.linear, e.scale);
}

/// 1 - exp(-x), for x >= 0.
template <Lane Real>
PATINA_HOST_DEVICE Real rise(Real x) {
  const DecayParts<Real> e = decay_parts(x);
  return mul_add(e.scale, e.linear - e.rest, Real(1) - e.scale);
}

/// The integral of `rise` from 0 to x >= 0: x - 1 + exp(-x), without its cancellation near 0.
template <Lane Real>
PATINA_HOST_DEVICE Real ramp(Real x) {
  const DecayParts<Real> e = decay_parts(x);
  return mul_add(e.scale, e.rest, mul_sub_from(e.scale, e.linear, x) + (e.scale - Real(1)));
}

/// x = 2^exponent (1 + fraction), where 1 + fraction lies between sqrt(1/2) and sqrt(2).
template <Lane Real>
struct LogParts {
  Real exponent, fraction;
};

/// Splits a positive, normal x.
template <Lane Real>
PATINA_HOST_DEVICE LogParts<Real> log_parts(Real x) {
  const BitsOf<Real> bits = to_bits(x);
  const BitsOf<Real> exponent =
      shift_right<mantissa_bits<Real>>(bits - to_bits(Real(0.70710678118654752440)));
  return {to_real(exponent), from_bits(bits - shift_left<mantissa_bits<Real>>(exponent)) - Real(1)};
}

template <Lane Real>
PATINA_HOST_DEVICE Real log(const LogParts<Real>& x) {
  const Real f = x.fraction;
  Real log1p;
  if constexpr (is_single<Real>) {
    log1p = mul_add(f * f,
                    polynomial(f, -0.499999971, 0.333336706, -0.250011477, 0.199720497,
                               -0.165884885, 0.148347868, -0.14159647, 0.0878726549),
                    f);
  } else {
    // ln(1 + f) = 2 atanh(s), and 2 s = f - s f.
    const Real s = f / (f + Real(2));
    const Real series = polynomial(s * s, 0.666666666666667, 0.39999999999899505,
                                   0.28571428625975485, 0.2222221113479508, 0.18182889125261722,
                                   0.1533172160055604, 0.14616449685043406);
    log1p = mul_add(s, mul_add(s * s, series, -f), f);
  }
  return mul_add(x.exponent, Real(ln2), log1p);
}

template <Lane Real>
PATINA_HOST_DEVICE Real log(Real x) {
  return log(log_parts(x));
}

}  // namespace patina::detail

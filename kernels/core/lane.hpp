// Lane arithmetic: the operations that a model may use on its `Real`.
//
// A lane is `float` or `double` in a CUDA thread and a SIMD pack on the CPU. Every operation here
// is correctly rounded, and the build forbids implicit contraction, so all back ends get the same
// bits.
#pragma once

#include <cmath>
#include <concepts>
#include <cstdint>
#include <cstring>

#if defined(__CUDACC__)
#define PATINA_HOST_DEVICE __host__ __device__ __forceinline__
#define PATINA_UNROLL _Pragma("unroll")
#else
#define PATINA_UNROLL _Pragma("GCC unroll 10")
#define PATINA_HOST_DEVICE __attribute__((always_inline)) inline
#endif

namespace patina::detail {

template <class Real>
struct LaneTraits {
  using Scalar = typename Real::Scalar;
  using Bits = typename Real::Bits;
  using Mask = typename Real::Mask;
};

template <>
struct LaneTraits<float> {
  using Scalar = float;
  using Bits = std::int32_t;
  using Mask = bool;
};

template <>
struct LaneTraits<double> {
  using Scalar = double;
  using Bits = std::int64_t;
  using Mask = bool;
};

template <class Real>
using ScalarOf = typename LaneTraits<Real>::Scalar;

/// The signed integer lane of the same width.
template <class Real>
using BitsOf = typename LaneTraits<Real>::Bits;

template <class Real>
using MaskOf = typename LaneTraits<Real>::Mask;

template <class Real>
concept Lane = std::floating_point<Real> || std::floating_point<typename Real::Scalar>;

template <Lane Real>
inline constexpr bool is_single = sizeof(ScalarOf<Real>) == sizeof(float);

inline constexpr double infinity = HUGE_VAL;

template <class To, class From>
PATINA_HOST_DEVICE To bit_cast(const From& from) {
  static_assert(sizeof(To) == sizeof(From));
  To to;
  memcpy(static_cast<void*>(&to), &from, sizeof(To));
  return to;
}

PATINA_HOST_DEVICE std::int32_t to_bits(float x) { return bit_cast<std::int32_t>(x); }
PATINA_HOST_DEVICE std::int64_t to_bits(double x) { return bit_cast<std::int64_t>(x); }
PATINA_HOST_DEVICE float from_bits(std::int32_t bits) { return bit_cast<float>(bits); }
PATINA_HOST_DEVICE double from_bits(std::int64_t bits) { return bit_cast<double>(bits); }
PATINA_HOST_DEVICE float to_real(std::int32_t n) { return static_cast<float>(n); }
PATINA_HOST_DEVICE double to_real(std::int64_t n) { return static_cast<double>(n); }

template <int Count, std::signed_integral Bits>
PATINA_HOST_DEVICE Bits shift_left(Bits bits) {
  return bits << Count;
}

template <int Count, std::signed_integral Bits>
PATINA_HOST_DEVICE Bits shift_right(Bits bits) {
  return bits >> Count;
}

PATINA_HOST_DEVICE std::uint32_t count_true(bool condition) { return condition ? 1 : 0; }

template <std::floating_point Real>
PATINA_HOST_DEVICE Real select(bool condition, Real yes, Real no) {
  return condition ? yes : no;
}

template <std::floating_point Real>
PATINA_HOST_DEVICE Real min(Real a, Real b) {
  return a < b ? a : b;
}

template <std::floating_point Real>
PATINA_HOST_DEVICE Real max(Real a, Real b) {
  return a > b ? a : b;
}

PATINA_HOST_DEVICE float floor(float x) { return ::floorf(x); }
PATINA_HOST_DEVICE double floor(double x) { return ::floor(x); }
PATINA_HOST_DEVICE float sqrt(float x) { return ::sqrtf(x); }
PATINA_HOST_DEVICE double sqrt(double x) { return ::sqrt(x); }

/// a * b + c, rounded once.
PATINA_HOST_DEVICE double mul_add(double a, double b, double c) { return ::fma(a, b, c); }

PATINA_HOST_DEVICE float mul_add(float a, float b, float c) {
#if !defined(__CUDACC__) && !defined(__FP_FAST_FMAF)
  // libm is very slow on a CPU without the instruction. The product is exact in double, and
  // rounding twice goes wrong only on a midpoint between floats or among the subnormals.
  const double sum = static_cast<double>(a) * static_cast<double>(b) + static_cast<double>(c);
  const bool on_midpoint = (to_bits(sum) & 0x1FFFFFFF) == 0x10000000;
  if (!on_midpoint && (sum == 0 || ::fabs(sum) >= 0x1p-126)) return static_cast<float>(sum);
#endif
  return ::fmaf(a, b, c);
}

/// c - a * b, rounded once.
template <std::floating_point Real>
PATINA_HOST_DEVICE Real mul_sub_from(Real a, Real b, Real c) {
  return mul_add(-a, b, c);
}

}  // namespace patina::detail

// SIMD vectors as a lane type, for the instruction set that this file is compiled for.
#pragma once

#include <hwy/highway.h>

#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "kernels/core/lane.hpp"

namespace patina::detail::PATINA_TARGET {

namespace hn = hwy::HWY_NAMESPACE;
static_assert(HWY_TARGET == PATINA_HIGHWAY_TARGET, "the compiler's flags select another target");

template <class T>
using Tag = hn::ScalableTag<T>;

template <class T>
inline constexpr std::size_t vector_width = hn::MaxLanes(Tag<T>());

template <class T>
concept Arithmetic = std::is_arithmetic_v<T>;

/// The pack or mask whose i-th part is `part(i)`.
template <class Result, class Part>
HWY_INLINE Result from_parts(Part part) {
  static_assert(Result::parts <= 4);
  // Written out, since a loop here would keep packs in memory until late, and double the time to
  // compile.
  Result result;
  result.part[0] = part(0);
  if constexpr (Result::parts > 1) result.part[1] = part(1);
  if constexpr (Result::parts > 2) result.part[2] = part(2);
  if constexpr (Result::parts > 3) result.part[3] = part(3);
  return result;
}

#define PATINA_EACH_PART(Result, expression) \
  from_parts<Result>([&]([[maybe_unused]] std::size_t i) { return (expression); })

template <class T, std::size_t Parts>
struct PackMask {
  static constexpr std::size_t parts = Parts;
  hn::Mask<Tag<T>> part[Parts];

  using Mask = PackMask;
  friend Mask operator||(Mask a, Mask b) {
    return PATINA_EACH_PART(Mask, hn::Or(a.part[i], b.part[i]));
  }
  friend Mask operator&&(Mask a, Mask b) {
    return PATINA_EACH_PART(Mask, hn::And(a.part[i], b.part[i]));
  }
  friend Mask operator!=(Mask a, Mask b) {
    return PATINA_EACH_PART(Mask, hn::Xor(a.part[i], b.part[i]));
  }
  friend Mask operator!(Mask a) { return PATINA_EACH_PART(Mask, hn::Not(a.part[i])); }

  friend std::uint32_t count_true(Mask a) {
    std::size_t count = 0;
    PATINA_UNROLL
    for (std::size_t i = 0; i < Parts; ++i) count += hn::CountTrue(Tag<T>(), a.part[i]);
    return static_cast<std::uint32_t>(count);
  }
};

/// Several vectors side by side. A model is one long chain of dependent operations, and only
/// interleaving several such chains keeps the arithmetic units busy.
template <class T, std::size_t Parts>
struct Pack {
  using Scalar = T;
  using Bits = Pack<hwy::MakeSigned<T>, Parts>;
  using Mask = PackMask<T, Parts>;
  static constexpr std::size_t parts = Parts;
  static constexpr std::size_t width = Parts * vector_width<T>;

  hn::Vec<Tag<T>> part[Parts];

  Pack() = default;

  template <Arithmetic Number>
  explicit Pack(Number number)
      : Pack(PATINA_EACH_PART(Pack, hn::Set(Tag<T>(), static_cast<T>(number)))) {}

  static Pack load(const T* from) {
    return PATINA_EACH_PART(Pack, hn::LoadU(Tag<T>(), from + i * vector_width<T>));
  }

  void store(T* to) const {
    PATINA_UNROLL
    for (std::size_t i = 0; i < Parts; ++i) hn::StoreU(part[i], Tag<T>(), to + i * vector_width<T>);
  }

  friend Pack operator+(Pack a, Pack b) { return PATINA_EACH_PART(Pack, a.part[i] + b.part[i]); }
  friend Pack operator-(Pack a, Pack b) { return PATINA_EACH_PART(Pack, a.part[i] - b.part[i]); }
  friend Pack operator*(Pack a, Pack b) { return PATINA_EACH_PART(Pack, a.part[i] * b.part[i]); }
  friend Pack operator/(Pack a, Pack b) { return PATINA_EACH_PART(Pack, a.part[i] / b.part[i]); }
  friend Pack operator-(Pack a) { return PATINA_EACH_PART(Pack, hn::Neg(a.part[i])); }
  friend Mask operator<(Pack a, Pack b) { return PATINA_EACH_PART(Mask, a.part[i] < b.part[i]); }
  friend Mask operator<=(Pack a, Pack b) { return PATINA_EACH_PART(Mask, a.part[i] <= b.part[i]); }
  friend Mask operator==(Pack a, Pack b) { return PATINA_EACH_PART(Mask, a.part[i] == b.part[i]); }
#if HWY_ARCH_X86
  friend Pack min(Pack a, Pack b) { return PATINA_EACH_PART(Pack, hn::Min(a.part[i], b.part[i])); }
  friend Pack max(Pack a, Pack b) { return PATINA_EACH_PART(Pack, hn::Max(a.part[i], b.part[i])); }
#else  // whose instructions treat NaN otherwise than a scalar lane does
  friend Pack min(Pack a, Pack b) { return select(a < b, a, b); }
  friend Pack max(Pack a, Pack b) { return select(b < a, a, b); }
#endif
  friend Pack floor(Pack a) { return PATINA_EACH_PART(Pack, hn::Floor(a.part[i])); }
  friend Pack sqrt(Pack a) { return PATINA_EACH_PART(Pack, hn::Sqrt(a.part[i])); }

  friend Pack mul_add(Pack a, Pack b, Pack c) {
    return PATINA_EACH_PART(Pack, hn::MulAdd(a.part[i], b.part[i], c.part[i]));
  }

  friend Pack mul_sub_from(Pack a, Pack b, Pack c) {
    return PATINA_EACH_PART(Pack, hn::NegMulAdd(a.part[i], b.part[i], c.part[i]));
  }

  friend Pack select(Mask condition, Pack yes, Pack no) {
    return PATINA_EACH_PART(Pack, hn::IfThenElse(condition.part[i], yes.part[i], no.part[i]));
  }
};

template <class T, std::size_t Parts, class Bits = Pack<hwy::MakeSigned<T>, Parts>>
Bits to_bits(Pack<T, Parts> x) {
  return PATINA_EACH_PART(Bits, hn::BitCast(Tag<typename Bits::Scalar>(), x.part[i]));
}

template <class T, std::size_t Parts, class Real = Pack<hwy::MakeFloat<T>, Parts>>
Real from_bits(Pack<T, Parts> bits) {
  return PATINA_EACH_PART(Real, hn::BitCast(Tag<typename Real::Scalar>(), bits.part[i]));
}

template <class T, std::size_t Parts, class Real = Pack<hwy::MakeFloat<T>, Parts>>
Real to_real(Pack<T, Parts> n) {
  return PATINA_EACH_PART(Real, hn::ConvertTo(Tag<typename Real::Scalar>(), n.part[i]));
}

template <int Count, class T, std::size_t Parts, class Bits = Pack<T, Parts>>
Bits shift_left(Pack<T, Parts> bits) {
  return PATINA_EACH_PART(Bits, hn::ShiftLeft<Count>(bits.part[i]));
}

template <int Count, class T, std::size_t Parts, class Bits = Pack<T, Parts>>
Bits shift_right(Pack<T, Parts> bits) {
  return PATINA_EACH_PART(Bits, hn::ShiftRight<Count>(bits.part[i]));
}

/// 0, 1, 2, ... across the lanes.
template <class AnyPack>
AnyPack lane_numbers() {
  using T = typename AnyPack::Scalar;
  return PATINA_EACH_PART(AnyPack, hn::Iota(Tag<T>(), static_cast<T>(i * vector_width<T>)));
}

}  // namespace patina::detail::PATINA_TARGET

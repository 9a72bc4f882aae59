// Table lookups for packs.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/lookup.hpp"
#include "kernels/cpu/pack.hpp"

namespace patina::detail::PATINA_TARGET {

using FloatVector = hn::Vec<Tag<float>>;

/// A vector of the rows at every fourth of `offsets`, in bytes, one in each block of four lanes.
template <class D>
HWY_INLINE hn::Vec<D> load_rows(D d, const Quad<float>* table, const std::uint32_t* offsets) {
  if constexpr (hn::MaxLanes(D()) == 4) {
    return hn::Load(
        d, reinterpret_cast<const float*>(reinterpret_cast<const char*>(table) + *offsets));
  } else {
    const hn::Half<D> half;
    return hn::Combine(d, load_rows(half, table, offsets + hn::MaxLanes(half)),
                       load_rows(half, table, offsets));
  }
}

/// Loading whole rows and transposing them takes half the time of four gathers.
template <std::size_t Parts, class Real = Pack<float, Parts>>
Quad<Real> lookup(const Quad<float>* table, Pack<float, Parts> index) {
  constexpr Tag<float> d;
  constexpr Tag<double> pairs;
  constexpr Tag<std::uint32_t> words;
  alignas(64) std::uint32_t offsets[Real::width];
  PATINA_UNROLL
  for (std::size_t i = 0; i < Parts; ++i) {
    hn::Store(
        hn::ShiftLeft<4>(hn::BitCast(words, hn::ConvertTo(Tag<std::int32_t>(), index.part[i]))),
        words, offsets + i * vector_width<float>);
  }
  // Reading them back from memory spares the shuffle port, which extracting each would load.
  asm("" : "+m"(offsets));

  Quad<Real> rows;
  PATINA_UNROLL
  for (std::size_t i = 0; i < Parts; ++i) {
    const std::uint32_t* const own = offsets + i * vector_width<float>;
    const FloatVector a = load_rows(d, table, own), b = load_rows(d, table, own + 1);
    const FloatVector c = load_rows(d, table, own + 2), e = load_rows(d, table, own + 3);
    const auto front_ab = hn::BitCast(pairs, hn::InterleaveLower(d, a, b));
    const auto front_ce = hn::BitCast(pairs, hn::InterleaveLower(d, c, e));
    const auto back_ab = hn::BitCast(pairs, hn::InterleaveUpper(d, a, b));
    const auto back_ce = hn::BitCast(pairs, hn::InterleaveUpper(d, c, e));
    rows.first.part[i] = hn::BitCast(d, hn::InterleaveLower(pairs, front_ab, front_ce));
    rows.second.part[i] = hn::BitCast(d, hn::InterleaveUpper(pairs, front_ab, front_ce));
    rows.third.part[i] = hn::BitCast(d, hn::InterleaveLower(pairs, back_ab, back_ce));
    rows.fourth.part[i] = hn::BitCast(d, hn::InterleaveUpper(pairs, back_ab, back_ce));
  }
  return rows;
}

template <std::size_t Parts, class Real = Pack<double, Parts>>
Quad<Real> lookup(const Quad<double>* table, Pack<double, Parts> index) {
  // Adding 2^52 leaves a whole number in the low bits.
  const auto offsets = shift_left<2>(to_bits(index + Real(0x1p52)) - to_bits(Real(0x1p52)));
  const auto gather = [&](const double* field) {
    return PATINA_EACH_PART(Real, hn::GatherIndex(Tag<double>(), field, offsets.part[i]));
  };
  return {gather(&table->first), gather(&table->second), gather(&table->third),
          gather(&table->fourth)};
}

}  // namespace patina::detail::PATINA_TARGET

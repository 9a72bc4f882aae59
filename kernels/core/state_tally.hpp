// Tallies of a state variable at one time. They hold only integers, so they merge exactly.
#pragma once

#include <cstdint>

#include "kernels/core/lane.hpp"

namespace patina::detail {

/// All zeros while it is empty, and each field only grows.
struct StateBin {
  using Count = unsigned long long;  // what atomicAdd takes

  Count count;
  Count fractions;               ///< the sum of its values' places within it
  std::uint32_t highest;         ///< the rank of its largest value among the floats
  std::uint32_t lowest_flipped;  ///< the complement of that of its smallest

  bool operator==(const StateBin&) const = default;
};

PATINA_HOST_DEVICE std::uint32_t rank_among_floats(float value) {
  const auto bits = bit_cast<std::uint32_t>(value);
  return bits >> 31 == 0 ? bits | 0x8000'0000 : ~bits;
}

/// Bins on each side of a centre, even in the floating-point bits of 1 + distance / unit: 64 to an
/// octave at first, and then 4 to an octave as far as a float reaches.
struct StateScale {
  static constexpr std::uint32_t fraction_bits = 17;
  static constexpr std::uint32_t far_shift = 4;  ///< the bits that a far bin has beyond those
  static constexpr std::uint32_t near_octaves = 20, far_octaves = 108;
  static constexpr std::uint32_t near_bins = near_octaves << (23 - fraction_bits);
  static constexpr std::uint32_t bins_a_side =
      near_bins + (far_octaves << (23 - fraction_bits - far_shift));
  static constexpr std::uint32_t bins = 2 * bins_a_side;

  float centre;
  float inverse_unit;

  /// All else is of (value - origin) gain, which a float can hold where it cannot hold the value.
  double origin = 0;
  double gain = 1;

  /// Returns the bin of `value`, and sets `single` to a tally of it alone.
  template <std::floating_point Real>
  PATINA_HOST_DEVICE std::uint32_t place(Real value, StateBin& single) const {
    constexpr std::uint32_t near = near_bins << fraction_bits;
    const Real scaled = (value - Real(origin)) * Real(gain) + Real(0);
    const Real offset = scaled - Real(centre);
    const Real size = mul_add(max(offset, -offset), Real(inverse_unit), Real(1));
    auto bits = static_cast<std::uint32_t>(to_bits(static_cast<float>(min(size, Real(3.4e38)))) -
                                           to_bits(1.0F));
    if (bits > near) bits = near + ((bits - near) >> far_shift);
    const std::uint32_t rank = rank_among_floats(static_cast<float>(scaled));
    single = {1, bits % (1U << fraction_bits), rank, ~rank};
    const std::uint32_t cell = bits >> fraction_bits;
    return offset < 0 ? bins_a_side - 1 - cell : bins_a_side + cell;
  }
};

inline void merge(StateBin& bin, const StateBin& more) {
  bin.count += more.count;
  bin.fractions += more.fractions;
  if (more.highest > bin.highest) bin.highest = more.highest;
  if (more.lowest_flipped > bin.lowest_flipped) bin.lowest_flipped = more.lowest_flipped;
}

}  // namespace patina::detail

// What the members of a population do in one leg, on any back end: their draws, and their keys.
#pragma once

#include <cstdint>

#include "kernels/core/draw.hpp"

namespace patina::detail {

/// In place of its exit time, for a member that has paused and will go on.
inline constexpr double paused_time = -2;

inline constexpr std::uint32_t rank_digits = 20, max_members = 1U << rank_digits;
inline constexpr std::uint32_t max_leg_draws = 32;

/// SplitMix64 (Steele, Lea and Flood, 2014): the word at this place of a seed's stream.
PATINA_HOST_DEVICE std::uint64_t mixed(std::uint64_t seed, std::uint64_t place) {
  std::uint64_t x = seed + (place + 1) * 0x9E37'79B9'7F4A'7C15;
  x = (x ^ x >> 30) * 0xBF58'476D'1CE4'E5B9;
  x = (x ^ x >> 27) * 0x94D0'49BB'1331'11EB;
  return x ^ x >> 31;
}

/// The offset of a `Draw` that is independent of all others.
template <std::floating_point Real>
PATINA_HOST_DEVICE Real free_draw(std::uint64_t seed, std::uint32_t row, std::uint32_t place) {
  const std::uint64_t word = mixed(seed, std::uint64_t{row} * max_leg_draws + place);
  return Draw<Real>::from_word(static_cast<BitsOf<Real>>(word >> (64 - 8 * sizeof(Real)))).offset;
}

/// One coordinate of a Sobol set, with the keys that scramble it.
struct EvenAxis {
  std::uint32_t directions[rank_digits];  ///< with their bits reversed
  std::uint32_t shift, factor;

  /// The offset of a `Draw`. Each digit is flipped by a hash of those before it, as Laine and
  /// Karras do, and the random shift makes each point exactly uniform.
  template <std::floating_point Real>
  PATINA_HOST_DEVICE Real draw_of(std::uint32_t rank) const {
    std::uint32_t x = 0;
    PATINA_UNROLL
    for (std::uint32_t k = 0; k < rank_digits / 2; ++k) {
      x ^= (0 - (rank >> 2 * k & 1)) & directions[2 * k];
      x ^= (0 - (rank >> (2 * k + 1) & 1)) & directions[2 * k + 1];
    }
    x ^= x * 0x3D20'ADEA;
    x = (x + shift) * (factor | 1);
    x ^= x * 0x0552'6C56;
    x ^= x * 0x53A2'2864;
    const std::uint32_t finer = x * 0x2C1B'3C6D + (factor ^ shift << 7);
    x = (x >> 1 & 0x5555'5555) | (x & 0x5555'5555) << 1;
    x = (x >> 2 & 0x3333'3333) | (x & 0x3333'3333) << 2;
    x = (x >> 4 & 0x0F0F'0F0F) | (x & 0x0F0F'0F0F) << 4;
    x = x >> 24 | (x >> 8 & 0xFF00) | (x & 0xFF00) << 8 | x << 24;
    const auto word = static_cast<Real>(static_cast<std::int32_t>(x));
    if constexpr (is_single<Real>) return (word + Real(0.5)) * Real(0x1p-32);
    const auto within = static_cast<Real>(static_cast<std::int32_t>(finer >> 1));
    return (word + (within + Real(0.5)) * Real(0x1p-31)) * Real(0x1p-32);
  }
};

/// A column's share of a sort axis.
struct SortTerm {
  std::uint32_t column = 0;
  bool is_logarithmic = false;
  float factor = 1;

  /// A float's bits are nearly linear in its logarithm.
  static PATINA_HOST_DEVICE float logarithm(float x) { return static_cast<float>(to_bits(x)); }

  PATINA_HOST_DEVICE float of(float x) const {
    return factor * (is_logarithmic ? logarithm(x) : x);
  }
};

/// The sum of its terms and its offset is a member's cell, of 2^bits.
struct SortAxis {
  static constexpr std::uint32_t max_terms = 5;

  SortTerm terms[max_terms];
  std::uint32_t term_count = 0, bits = 0;
  float offset = 0;

  /// It runs to and fro within the cells of the earlier axes, so neighbours in rank are alike.
  PATINA_HOST_DEVICE std::uint32_t extended(std::uint32_t key, float sum) const {
    const std::uint32_t last = (1U << bits) - 1;
    const float place = min(max(sum, 0.0F), static_cast<float>(static_cast<std::int32_t>(last)));
    const auto cell = static_cast<std::uint32_t>(static_cast<std::int32_t>(place));
    return key << bits | (cell ^ ((0 - (key & 1)) & last));
  }
};

/// Of at most `rank_digits` bits in all. With no axis, members keep their order.
struct SortKey {
  static constexpr std::uint32_t max_axes = 10;

  SortAxis axes[max_axes];
  std::uint32_t axis_count = 0;
};

}  // namespace patina::detail

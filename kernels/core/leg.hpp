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

PATINA_HOST_DEVICE std::uint32_t reversed_bits(std::uint32_t x) {
  x = (x >> 1 & 0x5555'5555) | (x & 0x5555'5555) << 1;
  x = (x >> 2 & 0x3333'3333) | (x & 0x3333'3333) << 2;
  x = (x >> 4 & 0x0F0F'0F0F) | (x & 0x0F0F'0F0F) << 4;
  return x >> 24 | (x >> 8 & 0xFF00) | (x & 0xFF00) << 8 | x << 24;
}

/// Flips each bit by a hash of the lower ones, as Laine and Karras do. The shift, which is the low
/// half of the key, makes the result exactly uniform.
PATINA_HOST_DEVICE std::uint32_t scrambled(std::uint32_t x, std::uint64_t key) {
  x ^= x * 0x3D20'ADEA;
  x = (x + static_cast<std::uint32_t>(key)) * (static_cast<std::uint32_t>(key >> 32) | 1);
  x ^= x * 0x0552'6C56;
  return x ^ x * 0x53A2'2864;
}

/// The point of a Sobol set that a rank takes. Aligned blocks of ranks stay blocks, and so stay
/// even; but a member whose rank has not changed gets a point that is unrelated to its last.
PATINA_HOST_DEVICE std::uint32_t point_of_rank(std::uint32_t rank, std::uint64_t seed) {
  return reversed_bits(scrambled(reversed_bits(rank), seed)) % max_members;
}

/// One coordinate of a Sobol set, in Owen's nested scrambling.
struct EvenAxis {
  /// The first two have their directions in closed form, which is quicker.
  enum AxisPlace : std::uint32_t { first, second, later };

  std::uint64_t key;
  AxisPlace place;
  std::uint32_t directions[rank_digits];  ///< with their bits reversed

  template <std::floating_point Real>
  PATINA_HOST_DEVICE Real draw_of(std::uint32_t point) const {
    if (place == later) return draw_of<Real, later>(point);
    return place == first ? draw_of<Real, first>(point) : draw_of<Real, second>(point);
  }

  /// The offset of a `Draw`.
  template <std::floating_point Real, AxisPlace Place>
  PATINA_HOST_DEVICE Real draw_of(std::uint32_t point) const {
    std::uint32_t x = Place == later ? 0 : point;
    if constexpr (Place == second) {  // Pascal's triangle, modulo 2
      x ^= x >> 16;
      x ^= x >> 8 & 0x00FF'00FF;
      x ^= x >> 4 & 0x0F0F'0F0F;
      x ^= x >> 2 & 0x3333'3333;
      x ^= x >> 1 & 0x5555'5555;
    }
    if constexpr (Place == later) {
      PATINA_UNROLL
      for (std::uint32_t k = 0; k < rank_digits; k += 2) {
        x ^= (0 - (point >> k & 1)) & directions[k];
        x ^= (0 - (point >> (k + 1) & 1)) & directions[k + 1];
      }
    }
    x = scrambled(x, key);
    const std::uint32_t finer = x * 0x2C1B'3C6D + static_cast<std::uint32_t>(key >> 17);
    x = reversed_bits(x);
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

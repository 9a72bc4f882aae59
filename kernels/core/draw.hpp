// Random draws: their addresses in Philox4x32-10, and their conversion from raw words.
#pragma once

#include <cstdint>

#include "kernels/core/math.hpp"

namespace patina::detail {

/// A uniform draw u in (0, 1), held as its signed distance to the nearer end: u below one half,
/// u - 1 above. Both tails keep their full resolution, and neither end is ever reached.
template <Lane Real>
struct Draw {
  Real offset;

  /// From a raw word of the lane's width, read as a signed integer.
  static PATINA_HOST_DEVICE Draw from_word(BitsOf<Real> word) {
    constexpr double spacing = is_single<Real> ? 0x1p-32 : 0x1p-64;
    return {mul_add(to_real(word), Real(spacing), Real(spacing / 2))};
  }

  /// u itself, which may round to 1.
  PATINA_HOST_DEVICE Real value() const {
    return offset + select(offset < Real(0), Real(1), Real(0));
  }

  /// The draw 1 - u.
  PATINA_HOST_DEVICE Draw complement() const { return {-offset}; }

  /// ln(u), which is never 0.
  PATINA_HOST_DEVICE Real log_value() const {
    LogParts<Real> parts = log_parts(value());
    parts.fraction = select(parts.exponent < Real(0), parts.fraction, offset);
    return log(parts);
  }
};

inline constexpr int draws_per_block = 4;

/// The draws of one Philox block. Block 0 starts a path, and the later ones drive its stays.
template <Lane Real>
struct DrawBlock {
  Draw<Real> draw[draws_per_block];
};

/// A Philox counter or its output. cuRAND's layout puts the block in words 0 and 1 and the path
/// (its subsequence) in words 2 and 3.
struct PhiloxWords {
  std::uint32_t word[draws_per_block];
};

/// Word 1 of the counter is twice the page, plus this. Double precision appends 32 more bits to the
/// draws of single precision, so the two simulate the same paths.
enum Half : std::uint32_t { leading_bits = 0, trailing_bits = 1 };

/// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), one block at a time.
struct Philox {
  static constexpr int rounds = 10;
  static constexpr std::uint32_t multiplier_0 = 0xD2511F53, multiplier_2 = 0xCD9E8D57;
  static constexpr std::uint32_t key_step_0 = 0x9E3779B9, key_step_1 = 0xBB67AE85;

  static PATINA_HOST_DEVICE PhiloxWords round(PhiloxWords c, std::uint32_t key_0,
                                              std::uint32_t key_1) {
    const std::uint64_t product_0 = std::uint64_t{multiplier_0} * c.word[0];
    const std::uint64_t product_2 = std::uint64_t{multiplier_2} * c.word[2];
    return {{static_cast<std::uint32_t>(product_2 >> 32) ^ c.word[1] ^ key_0,
             static_cast<std::uint32_t>(product_2),
             static_cast<std::uint32_t>(product_0 >> 32) ^ c.word[3] ^ key_1,
             static_cast<std::uint32_t>(product_0)}};
  }

  static PATINA_HOST_DEVICE PhiloxWords generate(PhiloxWords c, std::uint64_t seed) {
    auto key_0 = static_cast<std::uint32_t>(seed);
    auto key_1 = static_cast<std::uint32_t>(seed >> 32);
    for (int i = 0; i < rounds; ++i, key_0 += key_step_0, key_1 += key_step_1)
      c = round(c, key_0, key_1);
    return c;
  }
};

/// The draws at the address (seed, path, block). A block has further pages, if four are too few.
template <std::floating_point Real, class Generator = Philox, class Seed>
PATINA_HOST_DEVICE DrawBlock<Real> draw_block(const Seed& seed, std::uint64_t path,
                                              std::uint32_t block, std::uint32_t page = 0) {
  const auto low = static_cast<std::uint32_t>(path);
  const auto high = static_cast<std::uint32_t>(path >> 32);
  const PhiloxWords leading =
      Generator::generate({{block, 2 * page + leading_bits, low, high}}, seed);
  DrawBlock<Real> draws;
  if constexpr (is_single<Real>) {
    for (int i = 0; i < draws_per_block; ++i) {
      draws.draw[i] = Draw<Real>::from_word(static_cast<std::int32_t>(leading.word[i]));
    }
  } else {
    const PhiloxWords trailing =
        Generator::generate({{block, 2 * page + trailing_bits, low, high}}, seed);
    for (int i = 0; i < draws_per_block; ++i) {
      const std::uint64_t word = (std::uint64_t{leading.word[i]} << 32) | trailing.word[i];
      draws.draw[i] = Draw<Real>::from_word(static_cast<std::int64_t>(word));
    }
  }
  return draws;
}

}  // namespace patina::detail

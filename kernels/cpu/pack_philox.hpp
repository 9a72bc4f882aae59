// Philox4x32-10 for a pack of paths.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/core/draw.hpp"
#include "kernels/cpu/pack.hpp"

namespace patina::detail::PATINA_TARGET {

/// Each 32-bit word rides in the low half of a 64-bit lane, where the widening multiply wants it;
/// nothing reads the high halves. So a vector of draws takes two streams: the even and the odd
/// paths in single precision, the trailing and the leading bits in double.
class PackPhilox {
  static constexpr Tag<std::uint64_t> wide{};
  static constexpr Tag<std::uint32_t> narrow{};
  using Wide = hn::Vec<Tag<std::uint64_t>>;

  struct Counter {
    Wide word[draws_per_block];
  };

 public:
  template <Lane Real>
  struct Streams {
    Counter of[2 * Real::parts];
  };

  PackPhilox(std::uint64_t seed, std::uint32_t path_high, std::uint32_t page = 0)
      : seed_(seed), path_high_(path_high), page_(page) {}

  /// The draws of the paths whose low index words are in `paths`, each at its block.
  template <Lane Real>
  DrawBlock<Real> draw(BitsOf<Real> paths, BitsOf<Real> blocks) const {
    return finish<Real, 0>(begin<Real, 0>(paths, blocks));
  }

  /// The same in two parts, of which the first makes so many rounds.
  template <Lane Real, int Rounds>
  Streams<Real> begin(BitsOf<Real> paths, BitsOf<Real> blocks) const {
    Streams<Real> begun;
    auto& streams = begun.of;
    PATINA_UNROLL
    for (std::size_t i = 0; i < Real::parts; ++i) {
      const Wide low = hn::BitCast(wide, paths.part[i]);
      const Wide block = hn::BitCast(wide, blocks.part[i]);
      streams[2 * i] = counter(block, low, is_single<Real> ? leading_bits : trailing_bits);
      streams[2 * i + 1] = is_single<Real> ? counter(swapped(block), swapped(low), leading_bits)
                                           : counter(block, low, leading_bits);
    }
    encrypt<0, Rounds>(streams);
    return begun;
  }

  template <Lane Real, int Rounds>
  DrawBlock<Real> finish(Streams<Real> begun) const {
    auto& streams = begun.of;
    encrypt<Rounds, Philox::rounds>(streams);
    DrawBlock<Real> draws;
    PATINA_UNROLL
    for (int word = 0; word < draws_per_block; ++word) {
      draws.draw[word] = Draw<Real>::from_word(from_parts<BitsOf<Real>>([&](std::size_t i) {
        const auto low = hn::BitCast(narrow, streams[2 * i].word[word]);
        const auto high = hn::BitCast(narrow, swapped(streams[2 * i + 1].word[word]));
        return hn::BitCast(Tag<typename BitsOf<Real>::Scalar>(), hn::OddEven(high, low));
      }));
    }
    return draws;
  }

 private:
  static Wide spread(std::uint32_t word) { return hn::BitCast(wide, hn::Set(narrow, word)); }

  /// Exchanges the halves. A shift would compete with the multiplies for their port.
  static Wide swapped(Wide word) {
    return hn::BitCast(wide, hn::Shuffle2301(hn::BitCast(narrow, word)));
  }

  static Wide multiply(Wide word, std::uint32_t factor) {
    return hn::MulEven(hn::BitCast(narrow, word), hn::Set(narrow, factor));
  }

  Counter counter(Wide blocks, Wide paths, Half half) const {
    return {{blocks, spread(2 * page_ + half), paths, spread(path_high_)}};
  }

  template <int First, int End, std::size_t Count>
  void encrypt(Counter (&streams)[Count]) const {
    auto key_0 = static_cast<std::uint32_t>(seed_) + First * Philox::key_step_0;
    auto key_1 = static_cast<std::uint32_t>(seed_ >> 32) + First * Philox::key_step_1;
    PATINA_UNROLL
    for (int round = First; round < End; ++round) {
      PATINA_UNROLL
      for (Counter& c : streams) {
        const Wide product_0 =
            keyed(multiply(c.word[0], Philox::multiplier_0), round, key_1, Philox::key_step_1);
        const Wide product_2 =
            keyed(multiply(c.word[2], Philox::multiplier_2), round, key_0, Philox::key_step_0);
        c = {{mixed(product_2, c.word[1], key_0), product_2, mixed(product_0, c.word[3], key_1),
              product_0}};
      }
      key_0 += Philox::key_step_0;
      key_1 += Philox::key_step_1;
    }
  }

  // A product's high half meets the key of its own round, and its low half that of the next. So
  // where a three-way xor costs two, whole products are keyed instead, in every other round.
  static constexpr bool has_xor3 = HWY_TARGET == HWY_AVX3;

  static Wide keyed(Wide product, int round, std::uint32_t key, std::uint32_t step) {
    if (has_xor3 || round % 2 == 1) return product;
    return product ^ hn::Set(wide, std::uint64_t{key} << 32 | (key + step));
  }

  static Wide mixed(Wide product, Wide word, std::uint32_t key) {
    return has_xor3 ? hn::Xor3(swapped(product), word, spread(key)) : swapped(product) ^ word;
  }

  std::uint64_t seed_;
  std::uint32_t path_high_;
  std::uint32_t page_;
};

}  // namespace patina::detail::PATINA_TARGET

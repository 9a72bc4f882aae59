// Moves the chosen lanes of a vector to its front.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>

#include "kernels/cpu/pack.hpp"

namespace patina::detail::PATINA_TARGET {

/// A bit for each lane.
template <class T>
HWY_INLINE std::uint32_t bits_of(hn::Mask<Tag<T>> mask) {
  std::uint8_t bytes[8];
  hn::StoreMaskBits(Tag<T>(), mask, bytes);
  return vector_width<T> > 8 ? bytes[0] | std::uint32_t{bytes[1]} << 8 : bytes[0];
}

/// One permutation of 32-bit words serves many vectors, and is cheaper than a compress for each.
template <class T>
class Compaction {
 public:
  explicit Compaction(hn::Mask<Tag<T>> keep) : order_(order_of(keep)) {}
  explicit Compaction(std::uint32_t keep) : order_(order_of(keep)) {}

  /// It overwrites a whole vector.
  template <class Vector, class U>
  void store(Vector vector, U* to) const {
    const auto ordered = hn::TableLookupLanes(hn::BitCast(words, vector), order_);
    hn::StoreU(hn::BitCast(Tag<U>(), ordered), Tag<U>(), to);
  }

 private:
  static constexpr Tag<std::uint32_t> words{};
  using Order = decltype(hn::IndicesFromVec(words, hn::Zero(words)));

  static constexpr std::size_t lanes = vector_width<T>;
  static constexpr std::size_t words_per_lane = sizeof(T) / sizeof(std::uint32_t);

  /// The order for each mask of up to eight lanes; Highway's own table is copied at every use.
  struct Orders {
    alignas(64) std::uint32_t of_mask[lanes > 8 ? 1 : 1 << lanes][lanes * words_per_lane]{};

    constexpr Orders() {
      for (std::size_t mask = 0; mask < std::size(of_mask); ++mask) {
        std::uint32_t* next = of_mask[mask];
        for (std::uint32_t word = 0; word < lanes * words_per_lane; ++word) {
          if (lanes > 8 || (mask >> word / words_per_lane & 1) != 0) *next++ = word;
        }
      }
    }
  };

  static constexpr Orders orders{};

  static Order order_of(hn::Mask<Tag<T>> keep) {
    if constexpr (lanes > 8) {
      const auto in_order = hn::Load(words, orders.of_mask[0]);
      return hn::IndicesFromVec(words, hn::Compress(in_order, hn::RebindMask(words, keep)));
    } else {
      return order_of(bits_of<T>(keep));
    }
  }

  static Order order_of(std::uint32_t keep) {
    if constexpr (lanes > 8) {
      const std::uint8_t bytes[8]{static_cast<std::uint8_t>(keep),
                                  static_cast<std::uint8_t>(keep >> 8)};
      return order_of(hn::LoadMaskBits(Tag<T>(), bytes));
    } else {
      return hn::SetTableIndices(words, orders.of_mask[keep]);
    }
  }

  Order order_;
};

}  // namespace patina::detail::PATINA_TARGET

// Per-path records stored by column, so that packs load and store whole fields.
#pragma once

#include <cstddef>
#include <cstdint>
#include <iterator>

#include "kernels/cpu/chunk.hpp"
#include "kernels/cpu/pack.hpp"

namespace patina::detail::PATINA_TARGET {

/// One field of a chunk of paths. The spare room takes whole packs past the last path, and keeps
/// the columns of a table out of each other's cache sets.
template <class T>
struct Column {
  alignas(64) T value[max_chunk + 144];
};

/// Records of `Fields`, each with the low word of its path's index.
template <template <class> class Fields, class T>
class PathTable {
 public:
  std::uint32_t path(std::size_t row) const {
    return static_cast<std::uint32_t>(paths_.value[row]);
  }

  template <Lane Real>
  BitsOf<Real> paths(std::size_t row) const {
    return BitsOf<Real>::load(paths_.value + row);
  }

  template <Lane Real>
  Fields<Real> load(std::size_t row) const {
    Fields<Real> fields;
    Fields<Real>::for_each_field(
        [row](Real& field, const Column<T>& column) { field = Real::load(column.value + row); },
        fields, columns_);
    return fields;
  }

  template <Lane Real>
  void store(std::size_t row, BitsOf<Real> paths, const Fields<Real>& fields) {
    paths.store(paths_.value + row);
    Fields<Real>::for_each_field(
        [row](const Real& field, Column<T>& column) { field.store(column.value + row); }, fields,
        columns_);
  }

  /// Stores the lanes of `keep` side by side from `row` on, and returns the row after them.
  /// It overwrites as many rows as the pack has lanes.
  template <Lane Real>
  std::size_t append(std::size_t row, BitsOf<Real> paths, const Fields<Real>& fields,
                     MaskOf<Real> keep) {
    PATINA_UNROLL
    for (std::size_t i = 0; i < Real::parts; ++i) {
      const Order order = compacting_order(keep.part[i]);
      store_in_order(paths.part[i], order, paths_.value + row);
      Fields<Real>::for_each_field(
          [&](const Real& field, Column<T>& column) {
            store_in_order(field.part[i], order, column.value + row);
          },
          fields, columns_);
      row += hn::CountTrue(Tag<T>(), keep.part[i]);
    }
    return row;
  }

 private:
  // One permutation of 32-bit words serves all the fields, and is cheaper than a compress for each.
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

  static Order compacting_order(hn::Mask<Tag<T>> keep) {
    static constexpr Orders orders;
    if constexpr (lanes > 8) {
      const auto in_order = hn::Load(words, orders.of_mask[0]);
      return hn::IndicesFromVec(words, hn::Compress(in_order, hn::RebindMask(words, keep)));
    } else {
      std::uint8_t mask[8];
      hn::StoreMaskBits(Tag<T>(), keep, mask);
      return hn::SetTableIndices(words, orders.of_mask[mask[0]]);
    }
  }

  template <class Vector, class U>
  static void store_in_order(Vector vector, Order order, U* to) {
    const auto ordered = hn::TableLookupLanes(hn::BitCast(words, vector), order);
    hn::StoreU(hn::BitCast(Tag<U>(), ordered), Tag<U>(), to);
  }

  Column<BitsOf<T>> paths_;
  Fields<Column<T>> columns_;
};

}  // namespace patina::detail::PATINA_TARGET

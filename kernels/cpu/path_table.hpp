// Per-path records stored by column, so that packs load and store whole fields.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu/chunk.hpp"
#include "kernels/cpu/compaction.hpp"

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
      const Compaction<T> compaction(keep.part[i]);
      compaction.store(paths.part[i], paths_.value + row);
      Fields<Real>::for_each_field(
          [&](const Real& field, Column<T>& column) {
            compaction.store(field.part[i], column.value + row);
          },
          fields, columns_);
      row += hn::CountTrue(Tag<T>(), keep.part[i]);
    }
    return row;
  }

 private:
  Column<BitsOf<T>> paths_;
  Fields<Column<T>> columns_;
};

}  // namespace patina::detail::PATINA_TARGET

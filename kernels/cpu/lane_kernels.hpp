// The loops of the formula interpreter, which each instruction set supplies.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/core/host_tally.hpp"
#include "kernels/core/leg.hpp"
#include "kernels/core/program.hpp"

namespace patina::detail {

/// Loops take rows so many bytes at a time, so columns have room to spare and a constant is so
/// wide.
inline constexpr std::size_t stride_bytes = 128;

/// The most rows that a phase takes at once. Its temporaries then fit the first-level cache.
inline constexpr std::size_t tile_bytes = 2048;

/// A bit for each row of a tile, in this many words.
inline constexpr std::size_t mark_words = tile_bytes / sizeof(float) / 64;

/// Some rows of each slot.
template <class T>
struct Tile {
  T* const* columns;
  Slot constants;  ///< the slots below this hold one value
  std::size_t rows;
  const T* table;
  std::uint32_t table_size;
};

struct DrawAddress {
  std::uint64_t seed;
  std::uint64_t first_path;  ///< all paths share its high word
  Slot offset;               ///< of a path from the first
  Slot turn;
  std::uint32_t page;
};

/// The columns of some paths that have ended. Each has room for a whole stride past its last row.
template <class T>
struct Ends {
  const T *times, *stays, *causes, *payoffs;
  std::size_t size;
  T horizon;

  [[gnu::always_inline]] T exit_time(std::size_t row) const {
    return times[row] <= horizon ? times[row] : T(censored_time);
  }
};

template <class T>
struct LaneKernels {
  void (*execute)(const Instruction* code, std::size_t count, const Tile<T>& tile);

  /// Fills four slots from `first` on.
  void (*draw)(const DrawAddress& address, Slot first, const Tile<T>& tile);

  /// Sets the bits of the rows that meet the condition. Those past the last row may be any.
  void (*mark)(Slot condition, const Tile<T>& tile, std::uint64_t* marks);

  /// Copies `values` of the marked rows to columns `spacing` apart, and returns their number.
  std::size_t (*transfer)(const std::uint64_t* marks, std::span<const Slot> values,
                          const Tile<T>& tile, T* to, std::size_t spacing);

  /// Of a tile of paths. It returns their stays, and does not add those to `total`.
  std::uint64_t (*tally)(const Ends<T>& ends, const BinView& bins, Tally& total);

  // For populations. The column has room for a whole stride past each row.
  void (*gather)(const T* column, const std::uint32_t* rows, std::size_t count, T* to);
  void (*points_of_ranks)(std::uint64_t seed, std::size_t count, std::uint32_t* ranks);
  void (*even_draws)(const EvenAxis& axis, const std::uint32_t* points, std::size_t count,
                     T* offsets);
  void (*sort_keys)(const SortKey& key, const T* columns, std::size_t spacing, std::size_t count,
                    std::uint32_t* keys);
};

struct FormulaKernels {
  LaneKernels<float> in_single;
  LaneKernels<double> in_double;

  /// Of the vectors of a `FusedPhase`, which takes the place of `execute`; 0 if none runs here.
  std::size_t fused_bytes;

  template <class T>
  const LaneKernels<T>& in() const {
    if constexpr (is_single<T>) {
      return in_single;
    } else {
      return in_double;
    }
  }
};

// simd_formula.cpp is compiled once for each of these instruction sets.
namespace avx512 {
extern const FormulaKernels formula_kernels;
}
namespace avx2 {
extern const FormulaKernels formula_kernels;
}
namespace neon {
extern const FormulaKernels formula_kernels;
}
namespace scalar {
extern const FormulaKernels formula_kernels;
}

}  // namespace patina::detail

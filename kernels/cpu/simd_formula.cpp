// The interpreter's loops, with SIMD across paths. Each takes one operation through a whole tile.
//
// All are flattened, so that no inline function is emitted with this instruction set, for the
// linker to hand to code that must run on any CPU.
#include <cstddef>
#include <cstdint>
#include <utility>

#include "kernels/cpu/compaction.hpp"
#include "kernels/cpu/lane_kernels.hpp"
#include "kernels/cpu/pack_philox.hpp"

namespace patina::detail::PATINA_TARGET {
namespace {

template <class T>
using Rows = Pack<T, HWY_MIN(stride_bytes / sizeof(T) / vector_width<T>, 4)>;

/// A column's offset for a row, which is 0 throughout for a constant.
template <class T>
std::size_t row_mask(const Tile<T>& tile, Slot slot) {
  return slot < tile.constants ? 0 : SIZE_MAX;
}

template <class T, Op Operation>
[[gnu::flatten]] void run_operation(const Instruction& step, const Tile<T>& tile) {
  constexpr std::uint32_t count = operand_count(Operation);
  T* const result = tile.columns[step.result];
  const std::size_t rows = tile.rows;
  const T* from[4]{};
  std::size_t masks[4]{};
  PATINA_UNROLL
  for (std::uint32_t i = 0; i < count; ++i) {
    from[i] = tile.columns[step.operands[i]];
    masks[i] = row_mask(tile, step.operands[i]);
  }
  if constexpr (Operation == Op::lookup) {
    for (std::size_t row = 0; row < rows; ++row)
      result[row] = entry_at(tile.table, tile.table_size, from[0][row & masks[0]]);
  } else if constexpr (count > 0) {
    for (std::size_t row = 0; row < rows; row += Rows<T>::width) {
      apply_to<Operation>([&](std::size_t i) {
        return Rows<T>::load(from[i] + (row & masks[i]));
      }).store(result + row);
    }
  }
}

template <class T, std::uint32_t... Operations>
void dispatch(const Instruction* code, std::size_t count, const Tile<T>& tile,
              std::integer_sequence<std::uint32_t, Operations...> /*all*/) {
  static constexpr void (*loops[])(
      const Instruction&, const Tile<T>&){run_operation<T, static_cast<Op>(Operations)>...};
  for (std::size_t i = 0; i < count; ++i)
    loops[static_cast<std::size_t>(code[i].op)](code[i], tile);
}

template <class T>
void execute(const Instruction* code, std::size_t count, const Tile<T>& tile) {
  dispatch(code, count, tile, std::make_integer_sequence<std::uint32_t, op_count>());
}

template <class T>
[[gnu::flatten]] void draw(const DrawAddress& address, Slot first, const Tile<T>& tile) {
  using Real = Pack<T, 2>;
  const PackPhilox philox(address.seed, static_cast<std::uint32_t>(address.first_path >> 32),
                          address.page);
  const BitsOf<Real> first_path(static_cast<std::uint32_t>(address.first_path));
  const auto whole = [&](Slot slot, std::size_t row) {
    const Real shift(is_single<T> ? 0x1p23 : 0x1p52);  // leaves a whole number in the low bits
    return to_bits(Real::load(tile.columns[slot] + (row & row_mask(tile, slot))) + shift) -
           to_bits(shift);
  };
  for (std::size_t row = 0; row < tile.rows; row += Real::width) {
    const DrawBlock<Real> block =
        philox.draw<Real>(first_path + whole(address.offset, row), whole(address.turn, row));
    PATINA_UNROLL
    for (Slot i = 0; i < draws_per_block; ++i)
      block.draw[i].offset.store(tile.columns[first + i] + row);
  }
}

template <class T>
[[gnu::flatten]] std::size_t transfer(Slot condition, const Slot* values, std::size_t count,
                                      const Tile<T>& tile, std::uint16_t* open, T* to,
                                      std::size_t spacing) {
  constexpr Tag<T> d;
  constexpr std::size_t lanes = vector_width<T>;
  struct Pick {
    std::uint32_t row, keep, place;
  };
  Pick picks[tile_bytes / sizeof(T) / lanes + 1];

  // The vectors with any row to take are listed without a branch, which would often be missed.
  std::size_t picked = 0;
  std::uint32_t taken = 0;
  const T* const holds = tile.columns[condition];
  const std::size_t rows = tile.rows, holds_mask = row_mask(tile, condition);
  for (std::uint32_t row = 0; row < rows; row += lanes, ++open) {
    const std::uint32_t keep =
        *open & bits_of<T>(hn::Zero(d) < hn::Load(d, holds + (row & holds_mask)));
    *open = static_cast<std::uint16_t>(*open ^ keep);
    picks[picked] = {row, keep, taken};
    picked += keep != 0 ? 1 : 0;
    taken += static_cast<std::uint32_t>(__builtin_popcount(keep));
  }

  for (std::size_t i = 0; i < count && taken > 0; ++i, to += spacing) {
    const T* const from = tile.columns[values[i]];
    const std::size_t mask = row_mask(tile, values[i]);
    if (taken == rows || mask == 0) {
      for (std::size_t row = 0; row < taken; row += Rows<T>::width)
        Rows<T>::load(from + (row & mask)).store(to + row);
    } else {
#pragma GCC unroll 2
      for (const Pick* pick = picks; pick != picks + picked; ++pick)
        Compaction<T>(pick->keep).store(hn::Load(d, from + pick->row), to + pick->place);
    }
  }
  return taken;
}

template <class T>
constexpr LaneKernels<T> kernels{vector_width<T>, execute<T>, draw<T>, transfer<T>};

}  // namespace

const FormulaKernels formula_kernels{kernels<float>, kernels<double>};

}  // namespace patina::detail::PATINA_TARGET

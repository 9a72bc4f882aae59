// The interpreter's loops for CPUs without a supported vector unit.
#include <algorithm>

#include "kernels/cpu/lane_kernels.hpp"
#include "kernels/cpu/population_loops.hpp"

namespace patina::detail::scalar {
namespace {

template <class T>
T at(const Tile<T>& tile, Slot slot, std::size_t row) {
  return tile.columns[slot][slot < tile.constants ? 0 : row];
}

template <class T>
void execute(const Instruction* code, std::size_t count, const Tile<T>& tile) {
  for (const Instruction* step = code; step != code + count; ++step) {
    T* const result = tile.columns[step->result];
    for (std::size_t row = 0; step->op == Op::lookup && row < tile.rows; ++row)
      result[row] = entry_at(tile.table, tile.table_size, at(tile, step->operands[0], row));
    with_operation(step->op, [&]<Op Operation>() {
      for (std::size_t row = 0; row < tile.rows; ++row) {
        result[row] =
            apply_to<Operation>([&](std::size_t i) { return at(tile, step->operands[i], row); });
      }
    });
  }
}

template <class T>
void draw(const DrawAddress& address, Slot first, const Tile<T>& tile) {
  for (std::size_t row = 0; row < tile.rows; ++row) {
    const DrawBlock<T> block = draw_block<T>(
        address.seed,
        address.first_path + static_cast<std::uint64_t>(at(tile, address.offset, row)),
        static_cast<std::uint32_t>(at(tile, address.turn, row)), address.page);
    for (Slot i = 0; i < draws_per_block; ++i) tile.columns[first + i][row] = block.draw[i].offset;
  }
}

template <class T>
void mark(Slot condition, const Tile<T>& tile, std::uint64_t* marks) {
  std::fill_n(marks, mark_words, 0);
  for (std::size_t row = 0; row < tile.rows; ++row)
    marks[row / 64] |= std::uint64_t{0 < at(tile, condition, row)} << row % 64;
}

template <class T>
std::size_t transfer(const std::uint64_t* marks, std::span<const Slot> values, const Tile<T>& tile,
                     T* to, std::size_t spacing) {
  std::size_t taken = 0;
  for (std::size_t row = 0; row < tile.rows; ++row) {
    if ((marks[row / 64] >> row % 64 & 1) == 0) continue;
    for (std::size_t i = 0; i < values.size(); ++i)
      to[i * spacing + taken] = at(tile, values[i], row);
    ++taken;
  }
  return taken;
}

template <class T>
std::uint64_t tally(const Ends<T>& ends, const BinView& bins, Tally& total) {
  std::uint64_t stays = 0;
  for (std::size_t row = 0; row < ends.size; ++row) {
    stays += static_cast<std::uint32_t>(ends.stays[row]);
    ++total.counts[bins.record(ends.exit_time(row), total.sums)];
    if (has_outcome(ends.times[row], ends.horizon))
      total.add(bins, Outcome<T>{ends.causes[row], ends.payoffs[row]});
  }
  total.paths += ends.size;
  return stays;
}

struct AnyProcessor;

template <class T>
constexpr LaneKernels<T> kernels{execute<T>,
                                 draw<T>,
                                 mark<T>,
                                 transfer<T>,
                                 tally<T>,
                                 PopulationLoops<T, AnyProcessor>::gather,
                                 PopulationLoops<T, AnyProcessor>::points_of_ranks,
                                 PopulationLoops<T, AnyProcessor>::even_draws,
                                 PopulationLoops<T, AnyProcessor>::sort_keys};

}  // namespace

const FormulaKernels formula_kernels{kernels<float>, kernels<double>, 0};

}  // namespace patina::detail::scalar

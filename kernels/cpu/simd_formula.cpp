// The interpreter's loops, with SIMD across paths. Each takes one operation through a whole tile.
//
// All are flattened, so that no inline function is emitted with this instruction set, for the
// linker to hand to code that must run on any CPU.
#include <cstddef>
#include <cstdint>

#include "kernels/cpu/compaction.hpp"
#include "kernels/cpu/lane_kernels.hpp"
#include "kernels/cpu/pack_philox.hpp"
#include "kernels/cpu/population_loops.hpp"
#include "kernels/cpu/vector_tally.hpp"

namespace patina::detail::PATINA_TARGET {
namespace {

template <class T>
using RowPack = Pack<T, HWY_MIN(stride_bytes / sizeof(T) / vector_width<T>, 4)>;

/// A column's offset for a row, which is 0 throughout for a constant.
template <class T>
std::size_t row_mask(const Tile<T>& tile, Slot slot) {
  return slot < tile.constants ? 0 : SIZE_MAX;
}

template <class T, Op Operation>
[[gnu::flatten]] void run_operation(const Instruction& step, const Tile<T>& tile) {
  constexpr std::uint32_t count = operand_count(Operation);
  // NOLINTBEGIN(misc-const-correctness): an operation without operands writes nothing
  T* const result = tile.columns[step.result];
  const std::size_t rows = tile.rows;
  const T* from[4]{};
  // NOLINTEND(misc-const-correctness)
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
    for (std::size_t row = 0; row < rows; row += RowPack<T>::width) {
      apply_to<Operation>([&](std::size_t i) {
        return RowPack<T>::load(from[i] + (row & masks[i]));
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
  using Real = Pack<T, HWY_TARGET == HWY_AVX2 ? 1 : 2>;  // with 16 registers a second would spill
  const PackPhilox philox(address.seed, static_cast<std::uint32_t>(address.first_path >> 32),
                          address.page);
  const BitsOf<Real> first_path(static_cast<std::uint32_t>(address.first_path));
  const auto whole = [](const T* from) {
    const Real shift(is_single<T> ? 0x1p23 : 0x1p52);  // leaves a whole number in the low bits
    return to_bits(Real::load(from) + shift) - to_bits(shift);
  };
  // Copies, which the stores cannot alias.
  const T *const offsets = tile.columns[address.offset], *const turns = tile.columns[address.turn];
  const std::size_t rows = tile.rows, turn_mask = row_mask(tile, address.turn);
  T* const to[]{tile.columns[first], tile.columns[first + 1], tile.columns[first + 2],
                tile.columns[first + 3]};
  // A block's rounds are one long chain. In two loops, the processor overlaps twice as many.
  constexpr int early = HWY_TARGET == HWY_AVX2 ? Philox::rounds / 2 : 0;
  const auto begin = [&](std::size_t row) {
    return philox.begin<Real, early>(first_path + whole(offsets + row),
                                     whole(turns + (row & turn_mask)));
  };
  PackPhilox::Streams<Real> begun[early > 0 ? tile_bytes / sizeof(T) / Real::width : 1];
  for (std::size_t row = 0; early > 0 && row < rows; row += Real::width)
    begun[row / Real::width] = begin(row);
  for (std::size_t row = 0; row < rows; row += Real::width) {
    const DrawBlock<Real> block =
        philox.finish<Real, early>(early > 0 ? begun[row / Real::width] : begin(row));
    PATINA_UNROLL
    for (Slot i = 0; i < draws_per_block; ++i) block.draw[i].offset.store(to[i] + row);
  }
}

template <class T>
[[gnu::flatten]] void mark(Slot condition, const Tile<T>& tile, std::uint64_t* marks) {
  constexpr Tag<T> d;
  const T* const holds = tile.columns[condition];
  const std::size_t mask = row_mask(tile, condition);
  for (std::size_t word = 0; word < mark_words; ++word) marks[word] = 0;
  for (std::size_t row = 0; row < tile.rows; row += vector_width<T>) {
    marks[row / 64] |= std::uint64_t{bits_of<T>(hn::Zero(d) < hn::Load(d, holds + (row & mask)))}
                       << row % 64;
  }
}

/// The rows to take from a tile.
struct Selection {
  const std::uint64_t* marks;
  std::size_t tile_rows;
  const std::uint16_t*
      rows;  ///< listed if they are so sparse that they are better moved one by one
  std::size_t size;
};

template <class T>
std::uint32_t marks_of_vector(const std::uint64_t* marks, std::size_t row) {
  constexpr std::size_t lanes = vector_width<T>;
  if constexpr (lanes == 8) return reinterpret_cast<const std::uint8_t*>(marks)[row / 8];
  return static_cast<std::uint32_t>(marks[row / 64] >> row % 64) & ((1U << lanes) - 1);
}

/// A few columns share each reading of the selection.
template <std::size_t Count, class T>
void compact(const Selection selection, const T* const* from, T* const* to) {
  const T* sources[Count];
  T* targets[Count];
  PATINA_UNROLL
  for (std::size_t i = 0; i < Count; ++i) sources[i] = from[i], targets[i] = to[i];
  if (selection.rows != nullptr) {
#pragma GCC unroll 4
    for (std::size_t place = 0; place < selection.size; ++place) {
      const std::size_t row = selection.rows[place];
      PATINA_UNROLL
      for (std::size_t i = 0; i < Count; ++i)
        memcpy(targets[i] + place, sources[i] + row, sizeof(T));
    }
    return;
  }
#pragma GCC unroll 4
  for (std::size_t row = 0, place = 0; row < selection.tile_rows; row += vector_width<T>) {
    const std::uint32_t keep = marks_of_vector<T>(selection.marks, row);
    const Compaction<T> compaction(keep);
    PATINA_UNROLL
    for (std::size_t i = 0; i < Count; ++i)
      compaction.store(hn::Load(Tag<T>(), sources[i] + row), targets[i] + place);
    place += static_cast<std::size_t>(__builtin_popcountll(keep));
  }
}

/// Eight rows at a time, without a branch, which would often be missed.
void list_rows(const std::uint64_t* marks, std::size_t rows, std::uint16_t* listed) {
  using Eight [[gnu::vector_size(16)]] = std::uint16_t;
  struct Lists {
    std::uint16_t of_byte[256][8]{};

    constexpr Lists() {
      for (unsigned byte = 0; byte < 256; ++byte) {
        for (std::uint16_t bit = 0, count = 0; bit < 8; ++bit) {
          if ((byte >> bit & 1) != 0) of_byte[byte][count++] = bit;
        }
      }
    }
  };
  static constexpr Lists lists{};
  Eight first{};
  for (const std::uint64_t* word = marks; word < marks + (rows + 63) / 64; ++word) {
    PATINA_UNROLL
    for (int byte = 0; byte < 8; ++byte, first += 8) {
      const std::size_t keep = reinterpret_cast<const std::uint8_t*>(word)[byte];
      const Eight numbers = first + bit_cast<Eight>(lists.of_byte[keep]);
      memcpy(listed, &numbers, sizeof numbers);
      listed += __builtin_popcountll(keep);
    }
  }
}

template <class T>
[[gnu::flatten]] std::size_t transfer(const std::uint64_t* marks, std::span<const Slot> values,
                                      const Tile<T>& tile, T* to, std::size_t spacing) {
  std::size_t taken = 0;
  for (std::size_t word = 0; word < mark_words; ++word)
    taken += static_cast<std::size_t>(__builtin_popcountll(marks[word]));
  std::uint16_t listed[tile_bytes / sizeof(T) + 8];
  Selection selection{marks, tile.rows, nullptr, taken};
  if (2 * taken * vector_width<T> < 5 * tile.rows) {
    list_rows(marks, tile.rows, listed);
    selection.rows = listed;
  }

  const T* from[4];
  T* targets[4];
  std::size_t waiting = 0;
  for (std::size_t i = 0; i < values.size(); ++i, to += spacing) {
    const T* const column = tile.columns[values[i]];
    if (const std::size_t mask = row_mask(tile, values[i]); taken == tile.rows || mask == 0) {
      for (std::size_t row = 0; row < taken; row += RowPack<T>::width)
        RowPack<T>::load(column + (row & mask)).store(to + row);
      continue;
    }
    from[waiting] = column, targets[waiting] = to;
    if (++waiting == 4) compact<4>(selection, from, targets), waiting = 0;
  }
  if (waiting == 3) compact<3>(selection, from, targets);
  if (waiting == 2) compact<2>(selection, from, targets);
  if (waiting == 1) compact<1>(selection, from, targets);
  return taken;
}

template <class T>
[[gnu::flatten]] std::uint64_t tally(const Ends<T>& ends, const BinView& bins, Tally& total) {
  constexpr Tag<T> d;
  const T* const times = ends.times;
  const T horizon = ends.horizon;
  const std::size_t size = ends.size;

  // The censored paths, which are most of a limit state's, are only counted.
  T failures[tile_bytes / sizeof(T) + stride_bytes];
  std::size_t failed = 0, unfinished = 0;
  std::uint32_t has_other_outcomes = 0;
  for (std::size_t row = 0; row < size; row += vector_width<T>) {
    const std::uint32_t live = size - row < vector_width<T> ? (1U << (size - row)) - 1 : ~0U;
    const auto time = hn::Load(d, times + row), zero = hn::Zero(d);
    const std::uint32_t stopped = live & bits_of<T>(time < zero);
    const std::uint32_t keep = live & ~stopped & bits_of<T>(time <= hn::Set(d, horizon));
    Compaction<T>(keep).store(time, failures + failed);
    failed += static_cast<std::size_t>(__builtin_popcount(keep));
    unfinished += static_cast<std::size_t>(__builtin_popcount(stopped));
    has_other_outcomes |= keep & ~(bits_of<T>(hn::Load(d, ends.causes + row) == zero) &
                                   bits_of<T>(hn::Load(d, ends.payoffs + row) == zero));
  }
  tally_times(failures, failed, bins, total);
  std::uint64_t* const counts = total.counts.data();
  counts[bins.censored_bin] += size - failed - unfinished;
  counts[bins.unfinished_bin()] += unfinished;
  total.paths += size;

  if (has_other_outcomes == 0) {
    counts[bins.first_cause_bin()] += failed;
    total.sums.payoffs += uint128{failed} * ticks_per_payoff;
    total.sums.squared_payoffs += uint128{failed} * ticks_per_payoff * ticks_per_payoff;
  }
  for (std::size_t row = 0; has_other_outcomes != 0 && row < size; ++row) {
    if (has_outcome(times[row], horizon))
      total.add(bins, Outcome<T>{ends.causes[row], ends.payoffs[row]});
  }

  const T* const own_stays = ends.stays;
  std::uint64_t stays = 0;
#pragma omp simd reduction(+ : stays)
  for (std::size_t row = 0; row < size; ++row)
    stays += static_cast<std::uint32_t>(static_cast<std::int32_t>(own_stays[row]));
  return stays;
}

struct ThisTarget;

/// Rows mostly lie close together, so that two vectors hold those of one.
template <class T>
[[gnu::flatten]] void gather(const T* column, const std::uint32_t* rows, std::size_t count, T* to) {
  constexpr std::uint32_t lanes = vector_width<T>;
  std::size_t done = 0;  // NOLINT(misc-const-correctness): only single precision moves it
  if constexpr (is_single<T>) {
    constexpr Tag<T> d;
    constexpr Tag<std::int32_t> whole;
    for (; done + lanes <= count; done += lanes) {
      const auto offsets = hn::LoadU(whole, reinterpret_cast<const std::int32_t*>(rows + done)) -
                           hn::Set(whole, static_cast<std::int32_t>(rows[done]));
      if (!hn::AllTrue(whole, (offsets & hn::Set(whole, 2 * lanes - 1)) == offsets)) {
        PopulationLoops<T, ThisTarget>::gather(column, rows + done, lanes, to + done);
        continue;
      }
      const auto within = offsets & hn::Set(whole, lanes - 1);
      const auto from = [&](std::uint32_t first) {
        return hn::TableLookupLanes(hn::LoadU(d, column + first), hn::IndicesFromVec(d, within));
      };
      hn::StoreU(hn::IfThenElse(hn::RebindMask(d, within == offsets), from(rows[done]),
                                from(rows[done] + lanes)),
                 d, to + done);
    }
  }
  PopulationLoops<T, ThisTarget>::gather(column, rows + done, count - done, to + done);
}

template <class T>
constexpr LaneKernels<T> kernels{execute<T>,
                                 draw<T>,
                                 mark<T>,
                                 transfer<T>,
                                 tally<T>,
                                 gather<T>,
                                 PopulationLoops<T, ThisTarget>::points_of_ranks,
                                 PopulationLoops<T, ThisTarget>::even_draws,
                                 PopulationLoops<T, ThisTarget>::sort_keys};

}  // namespace

const FormulaKernels formula_kernels{kernels<float>, kernels<double>,
                                     HWY_ARCH_X86 != 0 ? vector_width<float> * sizeof(float) : 0};

}  // namespace patina::detail::PATINA_TARGET

// Tallies a chunk's exit times exactly as BinView::record does, in a form that vectorises.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "kernels/core/host_tally.hpp"
#include "kernels/cpu/path_table.hpp"

namespace patina::detail::PATINA_TARGET {

/// Turns cells into bins. Comparing a few keys in vectors is quicker than searching one by one.
inline void find_bins(const BinView& bins, const std::int32_t* keys, std::int32_t* cells,
                      std::size_t count) {
  constexpr std::uint32_t few_keys = 2 * vector_width<std::int32_t>;
  if (bins.inner_key_count() > few_keys) {
    for (std::size_t i = 0; i < count; ++i)
      cells[i] = static_cast<std::int32_t>(bins.bin_of(keys[i], cells[i]));
    return;
  }
  using Keys = Pack<std::int32_t, 4>;
  const std::span inner_keys(bins.inner_keys, bins.inner_key_count());
  for (std::size_t row = 0; row < count; row += Keys::width) {
    const Keys key = Keys::load(keys + row);
    Keys bin = Keys::load(cells + row);
    for (const std::int32_t inner : inner_keys) bin = select(Keys(inner) < key, bin + Keys(1), bin);
    bin.store(cells + row);
  }
}

/// The times are of paths that failed or were censored.
template <class Scalar>
void tally_times(const Scalar* times, std::size_t count, const BinView bins, Tally& tally) {
  // Ticks take 44 bits. Cut in two, their products can be summed over a chunk in 64.
  constexpr int half = 22;
  constexpr auto base = static_cast<Scalar>(1 << half);
  std::uint64_t highs = 0, lows = 0, high_squares = 0, low_squares = 0, products = 0;
  std::int32_t earliest = INT32_MAX, latest = 0, censored = 0;
  Column<std::int32_t> keys, cells;

#pragma omp simd reduction(+ : highs, lows, high_squares, low_squares, products, censored) \
    reduction(min : earliest) reduction(max : latest)
  for (std::size_t i = 0; i < count; ++i) {
    const bool failed = times[i] < Scalar(censored_time);
    const Scalar ticks = (failed ? times[i] : 0) * bins.ticks_per_time;
    const auto high = static_cast<std::int32_t>(ticks / base);
    const auto low = static_cast<std::int32_t>(ticks - static_cast<Scalar>(high) * base);
    const std::uint64_t h = static_cast<std::uint32_t>(high), l = static_cast<std::uint32_t>(low);
    highs += h, lows += l, high_squares += h * h, low_squares += l * l, products += h * l;

    const std::int32_t key = time_key(times[i]);
    const std::int32_t early = failed ? key : INT32_MAX, late = failed ? key : 0;
    earliest = early < earliest ? early : earliest;
    latest = late > latest ? late : latest;
    censored += failed ? 0 : 1;
    keys.value[i] = key;
    cells.value[i] = bins.cell_of(key);
  }

  std::uint64_t* const counts = tally.counts.data();
  find_bins(bins, keys.value, cells.value, count);
#pragma GCC unroll 4
  for (std::size_t i = 0; i < count; ++i) ++counts[cells.value[i]];
  counts[bins.censored_bin - 1] -= static_cast<std::uint64_t>(censored);  // where infinity fell
  counts[bins.censored_bin] += static_cast<std::uint64_t>(censored);

  const uint128 squares =
      (uint128{high_squares} << 2 * half) + (uint128{products} << (half + 1)) + low_squares;
  tally.sums = tally.sums + Sums{(uint128{highs} << half) + lows, squares, 0, earliest, latest};
}

}  // namespace patina::detail::PATINA_TARGET

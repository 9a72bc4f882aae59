// Tallies a chunk's exit times exactly as BinView::record does, in a form that vectorises.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu/path_table.hpp"
#include "patina/detail/tally.hpp"

namespace patina::detail::PATINA_TARGET {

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
  for (std::size_t i = 0; i < count; ++i) ++counts[bins.bin_of(keys.value[i], cells.value[i])];
  counts[bins.censored_bin - 1] -= static_cast<std::uint64_t>(censored);  // where infinity fell
  counts[bins.censored_bin] += static_cast<std::uint64_t>(censored);

  const uint128 squares =
      (uint128{high_squares} << 2 * half) + (uint128{products} << (half + 1)) + low_squares;
  tally.sums = tally.sums + Sums{(uint128{highs} << half) + lows, squares, 0, earliest, latest};
}

}  // namespace patina::detail::PATINA_TARGET

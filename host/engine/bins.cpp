#include "host/engine/bins.hpp"

#include <algorithm>
#include <cmath>

#include "host/common/sort_distinct.hpp"

namespace patina::detail {
namespace {

constexpr std::int64_t max_cells = 4096;

// The pilot's longest life takes 32 bits, and no life more than 44, so that the 128-bit sum of
// squares holds 1e14 paths.
constexpr int pilot_bits = 32;
constexpr double max_ticks = 0x1p44;

}  // namespace

Bins make_bins(const Pilot& pilot, const Output& output) {
  const double latest = std::max(std::min(pilot.latest, horizon_of(output)), 1e-25);
  const bool censored = latest < pilot.latest;
  const double earliest = censored ? std::min(pilot.earliest, latest / 8) : pilot.earliest;

  const std::int64_t span = time_key(latest) - time_key(earliest);
  const std::int64_t margin = (pilot.paths < 1000 ? span : span / 4) + 64;
  const std::int64_t first_key = std::max<std::int64_t>(time_key(earliest) - margin, 0);
  const std::int64_t last_key =
      std::min<std::int64_t>(time_key(latest) + (censored ? 0 : margin), time_key(1e38));

  Bins bins;
  BinGrid& grid = bins.grid;
  grid.first_key = static_cast<std::int32_t>(first_key);
  while ((last_key - first_key) >> grid.cell_shift >= max_cells) ++grid.cell_shift;
  grid.last_cell = static_cast<std::int32_t>((last_key - first_key) >> grid.cell_shift);
  grid.ticks_per_time = std::ldexp(1.0F, pilot_bits - 1 - std::ilogb(latest));

  const auto start_of = [&](std::int32_t cell) {
    return grid.first_key + (cell << grid.cell_shift);
  };
  std::vector<std::int32_t>& edges = bins.last_key_of_bin;
  for (std::int32_t cell = 1; cell <= grid.last_cell; ++cell) edges.push_back(start_of(cell) - 1);
  for (const double time : output.times) {
    if (!std::ranges::binary_search(edges, time_key(time)))
      bins.inner_keys.push_back(time_key(time));
  }
  sort_distinct(bins.inner_keys);
  edges.insert(edges.end(), bins.inner_keys.begin(), bins.inner_keys.end());
  edges.push_back(INT32_MAX);
  sort_distinct(edges);
  grid.censored_bin = static_cast<std::uint32_t>(edges.size());

  bins.first_bin_of_cell.push_back(0);  // the first cell also takes all earlier times
  for (std::int32_t cell = 1; cell <= grid.last_cell; ++cell) {
    const auto bin = std::ranges::lower_bound(edges, start_of(cell)) - edges.begin();
    bins.first_bin_of_cell.push_back(static_cast<std::uint32_t>(bin));
  }
  return bins;
}

double effective_horizon(const Bins& bins, const Output& output) {
  return std::min(horizon_of(output), max_ticks / bins.grid.ticks_per_time);
}

}  // namespace patina::detail

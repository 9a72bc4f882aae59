// Lays out the tallies of a study.
#include <algorithm>
#include <cassert>
#include <cmath>

#include "host/base/sort_distinct.hpp"
#include "host/engine/pilot.hpp"

namespace patina::detail {
namespace {

/// Those of the pilot's longest life.
constexpr int pilot_bits = 32;

}  // namespace

Bins make_bins(const Pilot& pilot, const Output& output, std::span<const double> dates,
               std::int64_t max_cells) {
  assert(std::ranges::is_sorted(output.times));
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
  const auto cut_at = [&](std::int32_t key) {
    if (key >= 0 && !std::ranges::binary_search(edges, key)) bins.inner_keys.push_back(key);
  };
  for (const double time : output.times) cut_at(time_key(time));
  for (const double date : dates) cut_at(time_key(date) - 1), cut_at(time_key(date));
  sort_distinct(bins.inner_keys);
  const auto inner = edges.insert(edges.end(), bins.inner_keys.begin(), bins.inner_keys.end());
  std::ranges::inplace_merge(edges, inner);
  edges.push_back(INT32_MAX);
  grid.censored_bin = static_cast<std::uint32_t>(edges.size());

  bins.first_bin_of_cell.push_back(0);  // the first cell also takes all earlier times
  std::uint32_t bin = 0;
  for (std::int32_t cell = 1; cell <= grid.last_cell; ++cell) {
    while (edges[bin] < start_of(cell)) ++bin;
    bins.first_bin_of_cell.push_back(bin);
  }
  return bins;
}

}  // namespace patina::detail

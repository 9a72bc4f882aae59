// Tallies of exit times. They hold only integers, so they merge exactly and in any order.
#pragma once

#include <cstdint>

#include "kernels/core/path.hpp"
#include "kernels/core/state_tally.hpp"

namespace patina::detail {

using uint128 = __uint128_t;

/// A time's rank among the floats: it grows with the time, and nearly as its logarithm.
template <std::floating_point Real>
PATINA_HOST_DEVICE std::int32_t time_key(Real time) {
  return to_bits(static_cast<float>(time));
}

/// A payoff is tallied in ticks above -1. So many let the sum of squares hold 1e14 paths.
inline constexpr std::int64_t ticks_per_payoff = std::int64_t{1} << 39;

/// Sums in fixed point over the paths that ended within the horizon, and the stays of all paths.
struct Sums {
  uint128 ticks = 0;
  uint128 squared_ticks = 0;
  std::uint64_t stays = 0;
  std::int32_t earliest_key = INT32_MAX;
  std::int32_t latest_key = 0;
  uint128 payoffs = 0;
  uint128 squared_payoffs = 0;

  PATINA_HOST_DEVICE void add_failure(std::uint64_t time_in_ticks, std::int32_t key) {
    ticks += time_in_ticks;
    squared_ticks += static_cast<uint128>(time_in_ticks) * time_in_ticks;
    earliest_key = key < earliest_key ? key : earliest_key;
    latest_key = key > latest_key ? key : latest_key;
  }

  template <std::floating_point Real>
  PATINA_HOST_DEVICE void add_payoff(Real payoff) {
    const auto above_least = static_cast<std::uint64_t>(
        static_cast<std::int64_t>(payoff * Real(ticks_per_payoff)) + ticks_per_payoff);
    payoffs += above_least;
    squared_payoffs += static_cast<uint128>(above_least) * above_least;
  }

  friend PATINA_HOST_DEVICE Sums operator+(const Sums& a, const Sums& b) {
    return {a.ticks + b.ticks,
            a.squared_ticks + b.squared_ticks,
            a.stays + b.stays,
            a.earliest_key < b.earliest_key ? a.earliest_key : b.earliest_key,
            a.latest_key > b.latest_key ? a.latest_key : b.latest_key,
            a.payoffs + b.payoffs,
            a.squared_payoffs + b.squared_payoffs};
  }

  bool operator==(const Sums&) const = default;
};

/// How exit times are counted: a histogram whose edges are a regular grid of keys, merged with the
/// times at which the failure probability is wanted. Its last bin is followed by those of the
/// censored paths, the unfinished ones, and each cause.
struct BinGrid {
  std::int32_t first_key = 0;
  std::int32_t cell_shift = 0;  ///< a cell of the regular grid spans 2^cell_shift keys
  std::int32_t last_cell = 0;
  std::uint32_t censored_bin = 0;
  float ticks_per_time = 0;  ///< a power of two

  PATINA_HOST_DEVICE std::uint32_t unfinished_bin() const { return censored_bin + 1; }
  PATINA_HOST_DEVICE std::uint32_t first_cause_bin() const { return censored_bin + 2; }
  bool operator==(const BinGrid&) const = default;
  std::uint32_t inner_key_count() const {
    return censored_bin - 1 - static_cast<std::uint32_t>(last_cell);
  }
  PATINA_HOST_DEVICE std::uint32_t bin_count() const { return first_cause_bin() + max_causes; }
};

/// A grid with its tables, wherever they are stored.
struct BinView : BinGrid {
  const std::uint32_t* first_bin_of_cell = nullptr;
  const std::int32_t* last_key_of_bin = nullptr;
  const std::int32_t* inner_keys =
      nullptr;  ///< the last keys that lie inside a cell; on the CPU alone
  const StateScale* state_scales = nullptr;

  PATINA_HOST_DEVICE std::int32_t cell_of(std::int32_t key) const {
    const std::int32_t cell = key < first_key ? 0 : (key - first_key) >> cell_shift;
    return cell > last_cell ? last_cell : cell;
  }

  PATINA_HOST_DEVICE std::uint32_t bin_of(std::int32_t key, std::int32_t cell) const {
    std::uint32_t bin = first_bin_of_cell[cell];
    while (key > last_key_of_bin[bin]) ++bin;
    return bin;
  }

  PATINA_HOST_DEVICE std::uint32_t bin_of(std::int32_t key) const {
    return bin_of(key, cell_of(key));
  }

  /// Adds one path to `sums`, and returns the bin that must count it.
  template <std::floating_point Real>
  PATINA_HOST_DEVICE std::uint32_t record(Real exit_time, Sums& sums) const {
    if (exit_time < 0) return unfinished_bin();
    if (exit_time == Real(censored_time)) return censored_bin;
    const std::int32_t key = time_key(exit_time);
    const auto ticks = static_cast<std::int64_t>(exit_time * Real(ticks_per_time));
    sums.add_failure(static_cast<std::uint64_t>(ticks), key);
    return bin_of(key);
  }

  /// The same for the outcome of a path that was not censored.
  template <std::floating_point Real>
  PATINA_HOST_DEVICE std::uint32_t record(const Outcome<Real>& outcome, Sums& sums) const {
    sums.add_payoff(outcome.payoff);
    return first_cause_bin() + static_cast<std::uint32_t>(outcome.cause);
  }
};

}  // namespace patina::detail

// Tallies and their bins, as the host keeps them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/core/tally.hpp"

namespace patina::detail {

struct Bins {
  BinGrid grid;
  std::vector<std::uint32_t> first_bin_of_cell;
  std::vector<std::int32_t> last_key_of_bin;
  std::vector<std::int32_t> inner_keys{};
  std::vector<StateScale> state_scales{};  ///< for each output time, and each variable asked for

  BinView view() const {
    return {grid, first_bin_of_cell.data(), last_key_of_bin.data(), inner_keys.data(),
            state_scales.data()};
  }
};

struct Tally {
  std::uint64_t paths = 0;
  Sums sums;
  std::vector<std::uint64_t> counts;
  std::vector<StateBin> states;

  explicit Tally(const Bins& bins)
      : counts(bins.grid.bin_count()), states(bins.state_scales.size() * StateScale::bins) {}

  void add(const BinView& bins, const double* exit_times, std::uint64_t count) {
    Sums added;  // local, so that it stays in registers
    const BinView view = bins;
    std::uint64_t* const bin_counts = counts.data();
    for (std::uint64_t i = 0; i < count; ++i) ++bin_counts[view.record(exit_times[i], added)];
    sums = sums + added;
    paths += count;
  }

  template <std::floating_point Real>
  void add(const BinView& bins, const Outcome<Real>& outcome) {
    ++counts[bins.record(outcome, sums)];
  }

  Tally& operator+=(const Tally& other) {
    paths += other.paths;
    sums = sums + other.sums;
    for (std::size_t bin = 0; bin < counts.size(); ++bin) counts[bin] += other.counts[bin];
    for (std::size_t bin = 0; bin < states.size(); ++bin) merge(states[bin], other.states[bin]);
    return *this;
  }

  bool operator==(const Tally&) const = default;
};

}  // namespace patina::detail

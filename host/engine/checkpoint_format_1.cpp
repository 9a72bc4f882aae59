#include "host/engine/checkpoint_format_1.hpp"

#include <algorithm>
#include <array>

#include "host/base/digits.hpp"

namespace patina::detail::format_1 {

std::vector<StateScale> read_state_scales(SealedReader& reader) {
  std::vector<std::array<float, 2>> pairs;
  reader(pairs);
  std::vector<StateScale> scales;
  scales.reserve(pairs.size());
  for (const auto& [centre, inverse_unit] : pairs) scales.push_back({centre, inverse_unit});
  return scales;
}

std::vector<StateBin> widened(const std::vector<StateBin>& states) {
  constexpr std::size_t narrow = std::size_t{2} * StateScale::near_bins;
  constexpr std::size_t added = StateScale::bins_a_side - StateScale::near_bins;
  std::vector<StateBin> wide(states.size() / narrow * StateScale::bins);
  for (std::size_t slot = 0; slot < states.size() / narrow; ++slot) {
    const std::span own = std::span(wide).subspan(slot * StateScale::bins, StateScale::bins);
    std::ranges::copy(std::span(states).subspan(slot * narrow, narrow), &own[added]);
    std::swap(own.front(), own[added]);
    std::swap(own.back(), own[added + narrow - 1]);
  }
  return wide;
}

std::vector<std::vector<double>> possible_times(const Bins& bins, const Output& output) {
  constexpr std::size_t most_lists = 1 << 12;
  if (!output.times_are_defaults) return {};
  std::vector<std::vector<double>> lists(1);
  for (const std::int32_t key : bins.last_key_of_bin) {
    const double time =
        key == time_key(horizon_of(output)) ? horizon_of(output) : rounded(from_bits(key), 4);
    if (key == INT32_MAX || time_key(time) != key) continue;
    // An edge of the regular grid may be round by chance.
    const std::size_t count = lists.size();
    if (!std::ranges::binary_search(bins.inner_keys, key) && count < most_lists) {
      for (std::size_t i = 0; i < count; ++i) lists.push_back(lists[i]);
    }
    for (std::size_t i = 0; i < count; ++i) lists[i].push_back(time);
  }
  return lists;
}

}  // namespace patina::detail::format_1

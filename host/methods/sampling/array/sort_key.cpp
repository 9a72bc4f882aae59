// Lays the cells of a sort over the members of one leg.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include "host/methods/sampling/array/sort_plan.hpp"

namespace patina::detail::sampling {
namespace {

/// The first rows are a fair sample, since members keep the order of their birth.
constexpr std::size_t sampled_rows = 384, fewest_sorted = 4;
constexpr std::uint32_t most_key_bits = 18, most_mode_bits = 8;

class MemberSample {
 public:
  explicit MemberSample(Population& members)
      : members_(members), times_(std::min(members.size(), sampled_rows)) {
    members.read(end_time, times_);
  }

  std::size_t paused() const {
    return static_cast<std::size_t>(std::ranges::count(times_, paused_time));
  }

  /// Of the sum of the terms, without a share `trimmed` of the members at each end.
  std::pair<float, float> range_of(const SortAxis& axis, double trimmed) const {
    std::vector<double> values(times_.size());
    std::vector<float> sums(times_.size());
    for (const SortTerm& term : std::span(axis.terms, axis.term_count)) {
      members_.read(term.column, values);
      for (std::size_t row = 0; row < sums.size(); ++row)
        sums[row] += term.of(static_cast<float>(values[row]));
    }
    std::size_t kept = 0;
    for (std::size_t row = 0; row < sums.size(); ++row) {
      if (times_[row] == paused_time && std::isfinite(sums[row])) sums[kept++] = sums[row];
    }
    if (kept == 0) return {0, 0};
    sums.resize(kept);
    const auto cut = static_cast<std::ptrdiff_t>(trimmed * static_cast<double>(kept));
    std::ranges::nth_element(sums, sums.begin() + cut);
    const float low = sums.begin()[cut];
    std::ranges::nth_element(sums, sums.end() - 1 - cut);
    return {low, sums.end()[-1 - cut]};
  }

 private:
  Population& members_;
  std::vector<double> times_;
};

SortAxis axis_of(std::span<const SortTerm> terms) {
  SortAxis axis;
  for (const SortTerm& term : terms) axis.terms[axis.term_count++] = term;
  return axis;
}

/// Unless all members are alike on it.
bool add_axis(SortAxis axis, std::uint32_t bits, const MemberSample& sample, SortKey& key) {
  const auto [low, high] = sample.range_of(axis, 0.004);
  const float scale = static_cast<float>(1U << bits) / (high - low);
  if (bits == 0 || !std::isnormal(scale)) return false;
  for (SortTerm& term : axis.terms) term.factor *= scale;
  axis.bits = bits, axis.offset = -low * scale;
  key.axes[key.axis_count++] = axis;
  return true;
}

}  // namespace

SortKey SortPlan::key_for(Population& members) const {
  SortKey key;
  const MemberSample sample(members);
  if (sample.paused() < fewest_sorted) return key;
  const std::uint32_t all =
      std::min(static_cast<std::uint32_t>(std::bit_width(members.size())) - 2, most_key_bits);
  std::uint32_t left = all;
  for (const std::uint32_t column : modes) {
    SortAxis axis = axis_of(std::array{SortTerm{column}});
    const auto [low, high] = sample.range_of(axis, 0);
    axis.bits = static_cast<std::uint32_t>(
        std::bit_width(static_cast<std::uint32_t>(std::min(high - low, 1e6F))));
    axis.offset = 0.5F - low;
    if (axis.bits == 0 || axis.bits > left || all - left + axis.bits > most_mode_bits) continue;
    key.axes[key.axis_count++] = axis;
    left -= axis.bits;
  }
  // The last axis has more cells than members, so that a row of them is in order.
  const std::uint32_t across = left > 4 ? (left - 3) / 2 : 0;
  if (add_axis(axis_of(life_left), across, sample, key)) left -= across;
  std::vector<SortTerm> end_of_life = life_left;
  end_of_life.push_back({time});
  add_axis(axis_of(end_of_life), left, sample, key);
  return key;
}

}  // namespace patina::detail::sampling

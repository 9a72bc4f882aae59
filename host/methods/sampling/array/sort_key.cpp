// Lays the cells of a sort over the members of one leg.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>

#include "host/methods/sampling/array/sort_plan.hpp"

namespace patina::detail::sampling {
namespace {

/// The first rows are a fair sample, since members keep the order of their birth.
constexpr std::size_t sampled_rows = 384, fewest_sorted = 8;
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

/// Scaled to run from 0 to 1 over the members; empty if they are all alike on it.
std::optional<SortAxis> spanning(SortAxis axis, const MemberSample& sample) {
  const auto [low, high] = sample.range_of(axis, 0.004);
  const float scale = 1 / (high - low);
  if (!std::isnormal(scale)) return std::nullopt;
  for (SortTerm& term : axis.terms) term.factor *= scale;
  axis.offset = -low * scale;
  return axis;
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
  std::vector<SortTerm> end_of_life = life_left;
  end_of_life.push_back({time});
  std::vector<SortAxis> axes{axis_of(life_left), axis_of(end_of_life)};
  for (const std::uint32_t column : others) axes.push_back(axis_of(std::array{SortTerm{column}}));
  std::vector<SortAxis> spanned;
  for (std::size_t i = 0; i < axes.size() && (i < 2 || spanned.empty()); ++i) {
    if (const std::optional<SortAxis> axis = spanning(axes[i], sample)) spanned.push_back(*axis);
  }
  // The first axis takes a little under half of the bits: more would serve the mean, and not the
  // curve.
  for (SortAxis& axis : spanned) {
    axis.bits = &axis == &spanned.back() ? left : left > 4 ? (left - 4) / 2 : 0;
    for (SortTerm& term : axis.terms) term.factor *= static_cast<float>(1U << axis.bits);
    axis.offset *= static_cast<float>(1U << axis.bits);
    key.axes[key.axis_count++] = axis;
    left -= axis.bits;
  }
  return key;
}

}  // namespace patina::detail::sampling

#include "host/methods/sampling/guided/worth_tree.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "host/base/sort_distinct.hpp"
#include "host/methods/sampling/guided/guided_view.hpp"

namespace patina::detail::sampling {
namespace {

constexpr std::size_t feature_bins = 64, values_for_bins = 2048;
constexpr double fewest_cell_visits = 24;

/// A split must gain so many of its cell's typical rewards. Visits along one path are not
/// independent, so that is more than chance would ask.
constexpr double least_split_gain = 6;

/// Between quantiles of a sample, and between all its values if they are few.
std::vector<float> thresholds_among(std::vector<float> values) {
  std::ranges::sort(values);
  std::vector<float> distinct = values, thresholds;
  sort_distinct(distinct);
  const std::vector<float>& ranked = distinct.size() <= feature_bins ? distinct : values;
  const std::size_t bins = std::min(feature_bins, ranked.size());
  for (std::size_t bin = 1; bin < bins; ++bin) {
    const auto above = std::ranges::upper_bound(distinct, ranked[bin * ranked.size() / bins - 1]);
    if (above != distinct.end())
      thresholds.push_back(
          std::max(std::midpoint(above[-1], *above), std::nextafter(above[-1], *above)));
  }
  sort_distinct(thresholds);
  return thresholds;
}

}  // namespace

// NOLINTNEXTLINE(misc-use-internal-linkage): a class with linkage holds it
struct VisitSums {
  double weight = 0, reward = 0, count = 0;

  void add(const VisitSums& more) {
    weight += more.weight, reward += more.reward, count += more.count;
  }
  double fit() const { return reward > 0 ? reward * std::log(reward / weight) : 0; }
};

struct WorthRegression::GrowingCell {
  std::vector<std::uint32_t> members;
  VisitSums all{};
  double gain = 0;  ///< of its best split, if that is worth making
  std::size_t feature = 0, last_bin_below = 0;
  std::int32_t parent = -1;
  bool is_above = false;
};

WorthRegression::WorthRegression(std::span<const float> features, std::size_t width,
                                 std::span<const std::uint32_t> rows)
    : width_(width), bins_(rows.size() * width) {
  for (std::size_t feature = 0; feature < width; ++feature) {
    std::vector<float> values;
    for (std::size_t i = 0; i < rows.size(); i += rows.size() / values_for_bins + 1)
      values.push_back(features[rows[i] * width + feature]);
    std::vector<float> padded = thresholds_.emplace_back(thresholds_among(std::move(values)));
    padded.resize(feature_bins, HUGE_VALF);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const float value = features[rows[i] * width + feature];
      std::size_t bin = 0;
      for (std::size_t half = feature_bins / 2; half > 0; half /= 2)
        bin += half * static_cast<std::size_t>(padded[bin + half - 1] <= value);
      bins_[i * width + feature] = static_cast<std::uint8_t>(bin);
    }
  }
}

WorthRegression::GrowingCell WorthRegression::examined(std::vector<std::uint32_t> members,
                                                       std::span<const StateVisit> visits) const {
  GrowingCell cell{std::move(members)};
  std::vector<VisitSums> sums(width_ * feature_bins);
  double squares = 0;
  for (const std::uint32_t i : cell.members) {
    const VisitSums one{visits[i].weight, visits[i].reward, 1};
    cell.all.add(one), squares += one.reward * one.reward;
    for (std::size_t feature = 0; feature < width_; ++feature)
      sums[feature * feature_bins + bins_[i * width_ + feature]].add(one);
  }
  if (!(cell.all.reward > 0)) return cell;
  double best = cell.all.fit() + least_split_gain * squares / cell.all.reward;
  for (std::size_t feature = 0; feature < width_; ++feature) {
    // Weights span many decades, so each side is summed by itself.
    const auto own =
        std::span(sums).subspan(feature * feature_bins, thresholds_[feature].size() + 1);
    std::array<VisitSums, feature_bins + 1> above{};
    for (std::size_t bin = own.size(); bin-- > 0;)
      above[bin] = above[bin + 1], above[bin].add(own[bin]);
    VisitSums below;
    for (std::size_t bin = 0; bin + 1 < own.size(); ++bin) {
      below.add(own[bin]);
      if (own[bin].count == 0 || std::min(below.count, above[bin + 1].count) < fewest_cell_visits)
        continue;
      const double fit = below.fit() + above[bin + 1].fit();
      if (!(fit > best)) continue;
      best = fit, cell.gain = fit - cell.all.fit();
      cell.feature = feature, cell.last_bin_below = bin;
    }
  }
  return cell;
}

WorthTree WorthRegression::fit(std::span<const StateVisit> visits, double hope) const {
  std::vector<std::uint32_t> all(visits.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<GrowingCell> cells{examined(std::move(all), visits)};
  const double reward = cells.front().all.reward;
  WorthTree tree;
  const auto link = [&](const GrowingCell& cell, std::int32_t node) {
    if (cell.parent < 0) return;
    WorthSplit& split = tree.splits[static_cast<std::size_t>(cell.parent)];
    (cell.is_above ? split.above : split.below) = node;
  };
  while (cells.size() < TiltLayout::most_cells) {
    GrowingCell& best = *std::ranges::max_element(cells, {}, &GrowingCell::gain);
    if (best.gain == 0) break;
    const auto node = static_cast<std::int32_t>(tree.splits.size());
    link(best, node);
    tree.splits.push_back({static_cast<std::int32_t>(best.feature), 0, 0,
                           thresholds_[best.feature][best.last_bin_below]});
    std::array<std::vector<std::uint32_t>, 2> sides;
    for (const std::uint32_t i : best.members)
      sides[bins_[i * width_ + best.feature] > best.last_bin_below ? 1 : 0].push_back(i);
    best = examined(std::move(sides[0]), visits);
    best.parent = node;
    GrowingCell& other = cells.emplace_back(examined(std::move(sides[1]), visits));
    other.parent = node, other.is_above = true;
  }
  if (!(reward > 0)) return tree;
  tree.worth.clear();
  for (const GrowingCell& cell : cells) {
    link(cell, ~static_cast<std::int32_t>(tree.worth.size()));
    const double raised = cell.all.reward + hope * reward / static_cast<double>(cells.size());
    tree.worth.push_back(raised < cell.all.weight ? raised / cell.all.weight : 1);
  }
  return tree;
}

}  // namespace patina::detail::sampling

// Cuts the observed states into cells.
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>
#include <vector>

#include "host/methods/maintenance/grids.hpp"
#include "host/methods/quantization/cell_splitting.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t fewest_states_per_cell = 4;
constexpr double notable_share_at_horizon = 1e-3;

/// Grows a tree by cutting its cells, which are numbered as they appear.
class TreeBuilder {
 public:
  /// Returns the new cell, which lies from `threshold` up.
  std::size_t cut(std::size_t cell, std::size_t axis, double threshold) {
    const auto node = static_cast<std::int32_t>(tree.splits.size());
    if (const auto [parent, side] = places_[cell]; side != nullptr)
      tree.splits[parent].*side = node;
    places_[cell] = {tree.splits.size(), &CellTree::Split::below};
    places_.emplace_back(tree.splits.size(), &CellTree::Split::above);
    tree.splits.push_back({static_cast<std::int32_t>(axis), static_cast<float>(threshold),
                           -1 - static_cast<std::int32_t>(cell), -2 - node});
    return tree.splits.size();
  }

  CellTree tree;

 private:
  /// The split that leads to each cell, and on which side.
  std::vector<std::pair<std::size_t, std::int32_t CellTree::Split::*>> places_{{0, nullptr}};
};

struct ModeSample {
  float mode;
  std::vector<std::uint32_t> rows;
  std::size_t cell = 0;
};

void separate(std::span<ModeSample> modes, std::size_t cell, TreeBuilder& builder) {
  if (modes.size() == 1) {
    modes.front().cell = cell;
    return;
  }
  const std::size_t half = modes.size() / 2;
  const std::size_t upper = builder.cut(cell, 0, modes[half].mode - 0.5);
  separate(modes.first(half), cell, builder);
  separate(modes.subspan(half), upper, builder);
}

bool horizon_matters(const StayLog& sample) {
  const auto count = [&](std::int32_t ending) {
    return static_cast<double>(std::ranges::count(sample.stays, ending, &SampledStay::next));
  };
  return count(SampledStay::at_horizon) > notable_share_at_horizon * count(SampledStay::failed);
}

}  // namespace

CellTree partition_states(const StayLog& sample, std::size_t points, bool uses_time) {
  std::map<float, std::vector<std::uint32_t>> rows_of_mode;
  for (std::uint32_t row = 0; row < sample.size(); ++row)
    rows_of_mode[sample.mode(row)].push_back(row);
  std::vector<ModeSample> modes;
  double total_claim = 0;
  for (auto& [mode, rows] : rows_of_mode) {
    total_claim += std::sqrt(rows.size());
    modes.push_back({mode, std::move(rows)});
  }
  TreeBuilder builder;
  separate(modes, 0, builder);

  std::vector<double> states(sample.states.begin(), sample.states.end());
  if (!uses_time && !horizon_matters(sample)) {
    for (std::size_t row = 1; row <= sample.size(); ++row) states[row * sample.dimension - 1] = 0;
  }
  for (const auto& [mode, rows, first_cell] : modes) {
    const double share =
        modes.size() <= most_full_grids
            ? 1
            : std::min(most_full_grids * std::sqrt(rows.size()) / total_claim, 1.0);
    const std::size_t size = std::min(static_cast<std::size_t>(share * static_cast<double>(points)),
                                      rows.size() / fewest_states_per_cell);
    const quantization::Standardised scaled(states, sample.dimension, rows);
    std::vector<std::size_t> cells{first_cell};
    for (const quantization::Cut& cut : split_greedily(scaled.points, size).cuts) {
      const auto [index, mean, weight] = scaled.axes[cut.axis];
      cells.push_back(builder.cut(cells[cut.cell], index, mean + cut.threshold / weight));
    }
  }
  return std::move(builder.tree);
}

}  // namespace patina::detail

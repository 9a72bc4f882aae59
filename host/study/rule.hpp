// A maintenance rule as plain data.
#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "host/study/maintenance.hpp"
#include "patina/maintenance.hpp"

namespace patina::detail {

/// The first split is the root, and each comes before its branches.
struct CellTree {
  /// Nodes from 0 up are splits, and node -1 - i is cell i.
  struct Split {
    std::int32_t axis;
    float threshold;
    std::int32_t below;
    std::int32_t above;  ///< or at the threshold
  };

  std::vector<Split> splits;

  std::size_t cells() const { return splits.size() + 1; }
  std::int32_t root() const { return splits.empty() ? -1 : 0; }

  std::size_t cell_of(std::span<const float> state) const {
    std::int32_t node = root();
    while (node >= 0) {
      const Split& split = splits[static_cast<std::size_t>(node)];
      node =
          state[static_cast<std::size_t>(split.axis)] < split.threshold ? split.below : split.above;
    }
    return static_cast<std::size_t>(-1 - node);
  }
};

/// Intervene once the damage has reached `level` or `delay` has passed, unless a jump comes first.
struct CellAnswer {
  float level = HUGE_VALF;
  float delay = HUGE_VALF;
};

struct RuleData {
  std::uint64_t fingerprint = 0;  ///< of the model
  Maintenance terms;
  RuleKind kind = RuleKind::flow;
  CellTree tree{};

  /// Tables of an answer for each cell. Each table holds from so many jumps left, the first from 1.
  std::vector<CellAnswer> answers{CellAnswer{}};
  std::vector<std::uint32_t> jumps_left{1};

  /// Of the states that were sampled in each cell, axis by axis.
  std::vector<float> lowest{}, highest{};

  /// Where in `answers` the table for so many jumps left, at least one, begins.
  std::size_t table_for(std::uint32_t left) const {
    assert(left >= 1 && jumps_left.front() == 1);
    const auto later = std::ranges::upper_bound(jumps_left, left);
    return static_cast<std::size_t>(later - jumps_left.begin() - 1) * tree.cells();
  }
};

}  // namespace patina::detail

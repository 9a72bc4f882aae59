// A partition of the states into boxes, by a tree of splits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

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

}  // namespace patina::detail

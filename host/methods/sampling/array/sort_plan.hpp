// What array-RQMC sorts its members by.
#pragma once

#include <vector>

#include "host/engine/legs.hpp"

namespace patina::detail::sampling {

/// Members are sorted by their modes, then by the life that is left to them, and last by the time
/// at which they are expected to fail. The mean life depends on the first two, and the curve on
/// all.
struct SortPlan {
  std::vector<std::uint32_t> modes;  ///< columns of small whole numbers, the most telling first
  std::vector<SortTerm> life_left;   ///< a linear regression, up to a constant
  std::uint32_t time = 0;

  /// For a leg before which all members are alike in those, as they may be at birth.
  std::vector<std::uint32_t> others{};

  /// With cells that span the members as they now are.
  SortKey key_for(Population& members) const;
};

/// From a pilot of so many independent paths.
SortPlan find_sort_plan(const LegModel& model, Population& members, std::size_t paths,
                        double horizon);

}  // namespace patina::detail::sampling

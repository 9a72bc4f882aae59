#include "host/study/maintenance.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

namespace patina::detail {

double Maintenance::reward_at(double damage) const {
  assert(!reward.empty());
  const auto next =
      std::ranges::upper_bound(reward, damage, {}, [](const auto& knot) { return knot[0]; });
  if (next == reward.begin()) return reward.front()[1];
  if (next == reward.end()) return reward.back()[1];
  const auto [from, before] = next[-1];
  const auto [to, after] = next[0];
  return std::lerp(before, after, (damage - from) / (to - from));
}

double Maintenance::reward_scale() const {
  double scale = 0;
  for (const auto& [damage, value] : reward) scale = std::max(scale, std::abs(value));
  return scale > 0 ? scale : 1;
}

}  // namespace patina::detail

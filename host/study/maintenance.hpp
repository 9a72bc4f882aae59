// A maintenance problem as plain data: what an intervention earns, and by when it must come.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace patina::detail {

struct Maintenance {
  std::vector<std::array<double, 2>> reward;  ///< knots: a damage, and the reward there
  double discount_rate = 0;
  std::optional<std::int64_t> max_jumps;

  /// Linear between the knots, and level beyond them.
  double reward_at(double damage) const;

  /// The largest size of a reward; 1 if all are 0.
  double reward_scale() const;

  bool operator==(const Maintenance&) const = default;
};

}  // namespace patina::detail

#include "host/models/crack/crack_spec.hpp"

#include <algorithm>
#include <iterator>

#include "host/base/sort_distinct.hpp"

namespace patina::detail {

const JumpRule& CrackMode::rule_at(double length) const {
  static const JumpRule never;
  const auto next = std::ranges::upper_bound(jumps, length, {}, &JumpRule::from);
  return next == jumps.begin() ? never : *std::prev(next);
}

std::vector<double> CrackSpec::breaks() const {
  std::vector<double> lengths{initial_length, critical_length};
  for (const CrackMode& mode : modes) {
    for (const JumpRule& rule : mode.jumps) {
      lengths.push_back(std::clamp(rule.from, initial_length, critical_length));
    }
  }
  sort_distinct(lengths);
  return lengths;
}

std::vector<ModeWeight> CrackSpec::initial_law() const {
  std::vector<ModeWeight> law;
  for (std::size_t mode = 0; mode < modes.size(); ++mode) {
    if (modes[mode].initial > 0) law.push_back({mode, modes[mode].initial});
  }
  return law;
}

double total_weight(std::span<const ModeWeight> law) {
  double total = 0;
  for (const ModeWeight& entry : law) total += entry.weight;
  return total;
}

}  // namespace patina::detail

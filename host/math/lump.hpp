// A lattice of times smears an atom alike at every size, so refining it shows no error there.
#pragma once

#include <algorithm>

namespace patina::detail {

/// The probability within `reach` of `time`, beyond that of an even density. It is the whole of an
/// atom's there, and of third order in `reach` for a smooth law.
template <class Distribution>
double lump_near(const Distribution& probability_by, double time, double reach) {
  const auto within = [&](double gap) {
    return probability_by(time + gap) - probability_by(time - gap);
  };
  return std::max(3 * within(reach) - within(3 * reach), 0.0) / 2;
}

}  // namespace patina::detail

// A maintenance problem small enough to solve without the solver.
#pragma once

#include <algorithm>
#include <vector>

#include "tests/support/models.hpp"

namespace patina::test {

inline detail::StudyData maintained(const ModelSpec& model, detail::Maintenance terms,
                                    std::optional<double> horizon = std::nullopt) {
  detail::StudyData study = study_of(model, {1}, horizon);
  study.maintenance = std::move(terms);
  return study;
}

/// The best reward for `WetAndDry`, whose knots are `offset` further on. With n jumps left, and
/// waiting, the values obey W_n' / 2 = (1 + r) W_n - D_(n-1) and (1/2 + r) D_n = W_(n-1) / 2.
inline double wet_and_dry_optimum(const detail::Maintenance& terms, double offset = 0) {
  constexpr std::size_t steps = 4000;
  constexpr double time_step = 4.0 / steps;
  const double r = terms.discount_rate;
  std::vector<double> reward;
  for (std::size_t i = 0; i <= steps; ++i) {
    const double damage = offset + 2.0 * static_cast<double>(i) / steps;
    double value = terms.reward.front()[1];
    for (std::size_t k = 1; k < terms.reward.size(); ++k) {
      const auto [from, low] = terms.reward[k - 1];
      const auto [to, high] = terms.reward[k];
      if (damage > from) value = low + (high - low) * std::min((damage - from) / (to - from), 1.0);
    }
    reward.push_back(value);
  }

  std::vector<double> wet = reward, dry = reward;
  for (std::int64_t left = 1; left <= terms.max_jumps.value_or(60); ++left) {
    std::vector<double> next = reward;
    const double half = (1 + r) * time_step / 2;
    for (std::size_t i = steps; i-- > 0;) {  // the trapezoidal rule
      const double inflow = time_step * (dry[i] + dry[i + 1]) / 2;
      next[i] = std::max(reward[i], ((1 - half) * next[i + 1] + inflow) / (1 + half));
    }
    for (std::size_t i = 0; i <= steps; ++i) dry[i] = std::max(reward[i], wet[i] / (1 + 2 * r));
    wet = next;
  }
  return wet.front();
}

}  // namespace patina::test

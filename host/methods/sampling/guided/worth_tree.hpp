// A regression tree for the committor, by Poisson's deviance: the cross-entropy from the failures.
#pragma once

#include <span>

#include "host/methods/sampling/guided/guide.hpp"

namespace patina::detail::sampling {

/// A weight that has been in a state, and the part of it that has reached the goal.
struct StateVisit {
  double weight = 0, reward = 0;
};

class WorthRegression {
 public:
  /// Of the states at these rows of the features, which have so many columns.
  WorthRegression(std::span<const float> features, std::size_t width,
                  std::span<const std::uint32_t> rows);

  /// A visit for each of those rows. Each cell's reward is raised by the share `hope` of the mean
  /// cell's.
  WorthTree fit(std::span<const StateVisit> visits, double hope) const;

 private:
  struct GrowingCell;

  GrowingCell examined(std::vector<std::uint32_t> members,
                       std::span<const StateVisit> visits) const;

  std::size_t width_;
  std::vector<std::vector<float>> thresholds_;  ///< of each feature
  std::vector<std::uint8_t> bins_;              ///< by state and feature
};

}  // namespace patina::detail::sampling

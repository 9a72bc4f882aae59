// A law as independent replicates of a sample, whose differences give the errors.
#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

/// The weighted mean of independent estimates, of which there are at least two.
Estimate pooled_mean(std::span<const double> values, std::span<const double> weights);

class ReplicatedSample {
 public:
  /// At least two, each in order. A replicate's weight is that of each of its values; 1 by default.
  explicit ReplicatedSample(std::vector<std::vector<double>> replicates,
                            std::vector<double> weights = {});

  std::size_t size() const { return all_.size(); }
  Estimate mean() const;
  Estimate sd() const;
  Estimate probability_by(double value) const;
  Estimate quantile(double probability) const;

  /// The continuous ranked probability score of an outcome y: E|X - y| - E|X - X'| / 2.
  double crps(double outcome) const;

 private:
  Estimate mean_over(const std::function<double(std::span<const double>)>& statistic) const;
  double order_statistic(double probability) const;

  std::vector<std::vector<double>> replicates_;
  std::vector<double> totals_;                  ///< of each one's weights
  std::vector<std::pair<double, double>> all_;  ///< in order, each with the weight up to it
};

/// Round times after `now` over the bulk of a law of remaining life, at most a dozen. Only that
/// share of the lives may end.
std::vector<double> times_across(const ReplicatedSample& remaining, double now, double share = 1);

}  // namespace patina::detail

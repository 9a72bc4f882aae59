// A law of life as independent replicates of a sample, whose differences give the errors.
#pragma once

#include <vector>

#include "patina/result.hpp"

namespace patina::detail {

class LifeSample {
 public:
  /// At least two, of one size, each in order.
  explicit LifeSample(std::vector<std::vector<double>> replicates);

  Estimate mean() const;
  Estimate sd() const;
  Estimate probability_by(double life) const;
  Estimate quantile(double probability) const;

  /// The continuous ranked probability score of an outcome y: E|X - y| - E|X - X'| / 2.
  double crps(double outcome) const;

 private:
  double order_statistic(double probability) const;

  std::vector<std::vector<double>> replicates_;
  std::vector<double> all_;  ///< in order
};

}  // namespace patina::detail

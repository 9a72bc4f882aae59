#include "host/models/crack/predict/life_sample.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

template <class Statistic>
Estimate mean_over(const std::vector<std::vector<double>>& replicates, Statistic statistic) {
  std::vector<double> values(replicates.size());
  std::ranges::transform(replicates, values.begin(), statistic);
  return mean_of(values);
}

std::size_t count_by(std::span<const double> lives, double life) {
  return static_cast<std::size_t>(std::ranges::upper_bound(lives, life) - lives.begin());
}

}  // namespace

LifeSample::LifeSample(std::vector<std::vector<double>> replicates)
    : replicates_(std::move(replicates)) {
  all_.reserve(replicates_.size() * replicates_.front().size());
  for (const std::vector<double>& lives : replicates_) {
    std::ranges::inplace_merge(all_, all_.insert(all_.end(), lives.begin(), lives.end()));
  }
}

Estimate LifeSample::mean() const {
  return mean_over(replicates_, [](const auto& lives) { return mean_of(lives).value; });
}

Estimate LifeSample::sd() const {
  const double centre = mean().value;
  const auto [variance, error] =
      mean_over(replicates_, [&](const auto& lives) { return central_moment(lives, centre, 2); });
  return {std::sqrt(variance), variance > 0 ? error / (2 * std::sqrt(variance)) : 0};
}

Estimate LifeSample::probability_by(double life) const {
  const Estimate between = mean_over(replicates_, [&](const auto& lives) {
    return static_cast<double>(count_by(lives, life)) / static_cast<double>(lives.size());
  });
  const Estimate share = share_of(count_by(all_, life), all_.size());
  return {share.value, std::max(share.error, between.error)};
}

Estimate LifeSample::quantile(double probability) const {
  const double life = order_statistic(probability);
  const double binomial =
      std::sqrt(probability * (1 - probability) / static_cast<double>(all_.size()));
  const double reach = std::max(probability_by(life).error, binomial);
  return {life, (order_statistic(probability + reach) - order_statistic(probability - reach)) / 2};
}

double LifeSample::crps(double outcome) const {
  const auto n = static_cast<double>(all_.size());
  double sum = 0;
  for (std::size_t i = 0; i < all_.size(); ++i) {
    const double gap = all_[i] - outcome;
    sum += std::abs(gap) - gap * (2 * static_cast<double>(i) + 1 - n) / n;
  }
  return sum / n;
}

double LifeSample::order_statistic(double probability) const {
  const auto n = static_cast<double>(all_.size());
  return all_[static_cast<std::size_t>(std::clamp(probability * n, 0.0, n - 1))];
}

}  // namespace patina::detail

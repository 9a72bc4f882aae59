#include "host/math/replicated_sample.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/base/digits.hpp"
#include "host/math/statistics.hpp"

namespace patina::detail {

Estimate pooled_mean(std::span<const double> values, std::span<const double> weights) {
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double mean =
      std::inner_product(values.begin(), values.end(), weights.begin(), 0.0) / total;
  double variance = 0, concentration = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    variance += std::pow(weights[i] / total * (values[i] - mean), 2);
    concentration += std::pow(weights[i] / total, 2);
  }
  if (concentration < 0.5 + 1e-9) return {mean, std::sqrt(variance / (1 - concentration))};
  // One outweighs the rest, so it is known no better than they differ.
  for (std::size_t i = 0; i < values.size(); ++i)
    variance +=
        weights[i] > 0 ? std::pow(values[i] - mean, 2) / static_cast<double>(values.size()) : 0;
  return {mean, std::sqrt(variance)};
}

ReplicatedSample::ReplicatedSample(std::vector<std::vector<double>> replicates,
                                   std::vector<double> weights)
    : replicates_(std::move(replicates)), totals_(std::move(weights)) {
  totals_.resize(replicates_.size(), 1);
  std::vector<std::ptrdiff_t> starts{0};
  for (std::size_t i = 0; i < replicates_.size(); ++i) {
    for (const double value : replicates_[i]) all_.emplace_back(value, totals_[i]);
    totals_[i] *= static_cast<double>(replicates_[i].size());
    starts.push_back(std::ssize(all_));
  }
  const auto start = [&](std::size_t i) {
    return all_.begin() + starts[std::min(i, replicates_.size())];
  };
  for (std::size_t width = 1; width < replicates_.size(); width *= 2) {
    for (std::size_t i = 0; i < replicates_.size(); i += 2 * width)
      std::inplace_merge(start(i), start(i + width), start(i + 2 * width));
  }
  for (std::size_t i = 1; i < all_.size(); ++i) all_[i].second += all_[i - 1].second;
}

Estimate ReplicatedSample::mean_over(
    const std::function<double(std::span<const double>)>& statistic) const {
  std::vector<double> values;
  values.reserve(replicates_.size());
  for (const std::vector<double>& own : replicates_)
    values.push_back(own.empty() ? 0 : statistic(own));
  return pooled_mean(values, totals_);
}

Estimate ReplicatedSample::mean() const {
  return mean_over([](auto own) {
    return std::accumulate(own.begin(), own.end(), 0.0) / static_cast<double>(own.size());
  });
}

Estimate ReplicatedSample::sd() const {
  const double centre = mean().value;
  const auto [variance, error] =
      mean_over([&](auto own) { return central_moment(own, centre, 2); });
  return {std::sqrt(variance), variance > 0 ? error / (2 * std::sqrt(variance)) : 0};
}

Estimate ReplicatedSample::probability_by(double value) const {
  std::uint64_t count = 0;
  const Estimate between = mean_over([&](auto own) {
    const auto below = static_cast<std::size_t>(std::ranges::upper_bound(own, value) - own.begin());
    count += below;
    return static_cast<double>(below) / static_cast<double>(own.size());
  });
  return {std::min(between.value, 1.0),
          std::max(share_of(count, all_.size()).error, between.error)};
}

Estimate ReplicatedSample::quantile(double probability) const {
  const double value = order_statistic(probability);
  const double binomial =
      std::sqrt(probability * (1 - probability) / static_cast<double>(all_.size()));
  const double reach = std::max(probability_by(value).error, binomial);
  return {value, (order_statistic(probability + reach) - order_statistic(probability - reach)) / 2};
}

double ReplicatedSample::crps(double outcome) const {
  const double total = all_.back().second;
  double sum = 0;
  for (double before = 0; const auto& [value, through] : all_) {
    const double gap = value - outcome;
    sum += (through - before) * (std::abs(gap) - gap * (before + through - total) / total);
    before = through;
  }
  return sum / total;
}

double ReplicatedSample::order_statistic(double probability) const {
  return std::ranges::upper_bound(all_.begin(), all_.end() - 1, probability * all_.back().second,
                                  {}, &std::pair<double, double>::second)
      ->first;
}

std::vector<double> times_across(const ReplicatedSample& remaining, double now, double share) {
  const double first = now + remaining.quantile(0.001).value;
  const double last = now + remaining.quantile(share < 0.995 ? 0.9 * share : 0.99).value;
  const double width = std::max({last - first, (last - now) / 10, last * 1e-6});
  double step = std::pow(10.0, first_place(width / 10));
  for (const double factor : {2.0, 2.5, 2.0}) step *= width / step > 10 ? factor : 1;
  std::vector<double> times{rounded(std::floor(first / step) * step, 12)};
  while (times.back() <= last) times.push_back(rounded(times.back() + step, 12));
  if (times.front() <= now) times.erase(times.begin());
  return times;
}

}  // namespace patina::detail

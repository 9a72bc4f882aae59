#include "host/inference/predict/pooled_futures.hpp"

#include <algorithm>
#include <numeric>

#include "host/math/statistics.hpp"

namespace patina::detail {

PooledFutures::PooledFutures(std::span<const IslandOutcome> islands)
    : islands_(islands),
      log_scale_(
          std::ranges::max_element(islands, {}, &IslandOutcome::log_evidence)->log_evidence) {
  for (const IslandOutcome& island : islands)
    weights_.push_back(std::exp(island.log_evidence - log_scale_));
}

ReplicatedSample PooledFutures::remaining_lives(double now, double horizon) const {
  std::vector<std::vector<double>> replicates;
  for (const IslandOutcome& island : islands_) {
    std::vector<double>& lives = replicates.emplace_back(island.lives);
    for (double& life : lives) life = std::min(life - now, std::nextafter(horizon - now, HUGE_VAL));
    std::ranges::sort(lives);
  }
  return ReplicatedSample(std::move(replicates), weights_);
}

Estimate PooledFutures::share_of_cause(std::optional<std::uint32_t> cause) const {
  std::vector<double> shares;
  std::uint64_t all = 0, total = 0;
  for (const IslandOutcome& island : islands_) {
    std::uint64_t count = 0;
    for (std::size_t i = 0; i < island.lives.size(); ++i)
      count += (island.lives[i] == censored_time ? !cause : island.causes[i] == cause) ? 1 : 0;
    shares.push_back(static_cast<double>(count) /
                     std::max(static_cast<double>(island.lives.size()), 1.0));
    all += count, total += island.lives.size();
  }
  const auto [share, error] = pooled_mean(shares, weights_);
  return {share, std::max(error, share_of(all, total).error)};
}

StateSummary PooledFutures::state(std::size_t time, std::size_t state,
                                  std::span<const double> levels) const {
  std::vector<std::vector<double>> replicates(islands_.size());
  std::size_t occupied = 0;
  for (std::size_t i = 0; i < islands_.size(); ++i) {
    if (time < islands_[i].states.size() && weights_[i] > 0)
      replicates[i] = islands_[i].states[time][state];
    std::erase_if(replicates[i], [](double value) { return !std::isfinite(value); });
    std::ranges::sort(replicates[i]);
    occupied += replicates[i].empty() ? 0 : 1;
  }
  const ReplicatedSample sample(std::move(replicates), weights_);
  StateSummary summary{.name = "", .paths = sample.size()};
  if (occupied < 2) return summary;
  summary.mean = sample.mean(), summary.sd = sample.sd();
  for (const double level : levels) summary.quantiles.push_back({level, sample.quantile(level)});
  return summary;
}

Estimate PooledFutures::log_evidence() const {
  const auto [mean, error] = mean_of(weights_);
  return {log_scale_ + std::log(mean), error / mean};
}

double PooledFutures::effective_islands() const {
  return std::pow(std::accumulate(weights_.begin(), weights_.end(), 0.0), 2) /
         std::inner_product(weights_.begin(), weights_.end(), weights_.begin(), 0.0);
}

}  // namespace patina::detail

// Estimates, with their standard errors, from a tally. docs/methods/simulation.md derives them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "kernels/core/host_tally.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// The sample of exit times behind a tally. Moments are those of min(T, horizon) over the paths
/// that finished; in probabilities, an unfinished path has not failed.
class Sample {
 public:
  /// No density is averaged across one of the dates, which are in order.
  Sample(const Tally& tally, const Bins& bins, double horizon, std::span<const double> dates = {});

  std::uint64_t failed() const { return failed_before_.back(); }
  std::uint64_t censored() const { return censored_; }
  std::uint64_t finished() const { return failed() + censored_; }

  /// Exact if `time` is one of the output times that the bins were made for.
  std::uint64_t failed_by(double time) const;

  /// These need two finished paths.
  Estimate mean() const;
  Estimate sd() const;
  Estimate second_moment() const;

  /// The mean over all paths, for a maintained model.
  Estimate payoff() const;

  std::optional<Estimate> quantile(double probability) const;
  CurvePoint at(double time) const;

 private:
  /// Sums of powers of (T - mean) over some paths, each at the middle of its bin.
  struct PowerSums {
    double count = 0, first = 0, second = 0, third = 0, fourth = 0;
    void add(double paths, double deviation);
  };

  void find_mean_and_variance(const Sums& sums, double ticks_per_time);
  std::vector<double> bin_means(double ticks_per_time) const;
  double count_in(std::size_t bin) const;
  double width_of(std::size_t bin) const { return edges_[bin + 1] - edges_[bin]; }
  double interpolated_count(double time) const;
  std::size_t bin_of_rank(double rank) const;
  double time_of_rank(double rank) const;
  double roughness(std::size_t bin) const;
  Interval smooth_range(double time) const;
  Estimate density(double time) const;
  std::optional<Estimate> mean_residual_life(double time) const;

  BinView bins_;
  double horizon_;
  std::span<const double> dates_;
  Sums sums_;
  std::uint64_t paths_;
  std::uint64_t censored_;
  std::vector<double> edges_;                 ///< one more than the bins, within the times seen
  std::vector<std::uint64_t> failed_before_;  ///< each edge
  std::vector<PowerSums> beyond_;             ///< each edge, the censored paths included
  double mean_ = 0;
  double variance_ = 0;
};

}  // namespace patina::detail

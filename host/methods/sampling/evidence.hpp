// What the methods for rare events gather: independent, unbiased estimates of the failure
// probability at one time, the anchor, and at the times before it.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "host/base/files/sealed_file.hpp"
#include "patina/result.hpp"

namespace patina::detail::sampling {

/// Below it, a probability is given only as a bound.
inline constexpr double negligible_probability = 1e-24;

/// Sums over replicates, of their estimates of one quantity.
struct Totals {
  double sum = 0, squares = 0, largest = 0;
  std::uint64_t hits = 0;  ///< those that are not 0

  void add(double estimate) {
    *this += {estimate, estimate * estimate, estimate, estimate > 0 ? 1U : 0U};
  }

  Totals& operator+=(const Totals& other) {
    sum += other.sum, squares += other.squares, hits += other.hits;
    largest = std::max(largest, other.largest);
    return *this;
  }
};

/// The failures within it give the density at one time, by a parabola that is fitted to them.
struct DensityWindow {
  double from, to, at;

  /// What a failure at this time adds, for its weight.
  double kernel(double time) const {
    if (!(from < time && time <= to)) return 0;
    const double x = 2 * (time - from) / (to - from) - 1, own = 2 * (at - from) / (to - from) - 1;
    return (1 + 3 * own * x + 1.25 * (3 * own * own - 1) * (3 * x * x - 1)) / (to - from);
  }
};

struct SampledEvidence {
  std::vector<Totals> by_time;
  std::uint64_t replicates = 0;
  std::uint64_t paths = 0;
  double undefined = 0;  ///< the sum of the estimates of the chance of an undefined score

  std::vector<Totals> by_mode{};  ///< at the anchor
  std::vector<DensityWindow> windows{};
  std::vector<Totals> by_window{};

  SampledEvidence& operator+=(const SampledEvidence& other);
  void write(SealedWriter& writer) const;
  static SampledEvidence read(SealedReader& reader);
};

class RareEventEstimator {
 public:
  virtual ~RareEventEstimator() = default;

  /// Adds one batch: so many paths if it can, and otherwise the nearest number that suits it.
  virtual void sample(std::uint64_t paths, SampledEvidence& evidence) = 0;

  Estimate estimate_of(const Totals& totals, const SampledEvidence& evidence) const;

  /// No one replicate makes up much of the variance.
  bool is_steady(const Totals& totals) const;

  /// Infinite unless it is steady.
  double relative_error(const Totals& totals, const SampledEvidence& evidence) const;

  std::uint64_t first_paths = 16384;             ///< before its error is believed
  std::uint64_t least_hits = 100;                ///< likewise
  double resolution = 0;                         ///< a relative error that sampling does not show
  std::uint64_t most_evaluations = 200'000'000;  ///< without a limit on paths
};

struct WeightedFailure {
  double time, weight;
  std::uint32_t root, mode;
};

struct SamplingPlan {
  SamplingMethod method;
  std::unique_ptr<RareEventEstimator> estimator{};  ///< null if no failure was found
  double bound = 1;                                 ///< then a rough one on the probability

  // From the pilot of a guided method.
  std::vector<WeightedFailure> failures{};
  double gain = HUGE_VAL;  ///< in time over plain paths, roughly

  double probability() const {
    double sum = 0;
    for (const WeightedFailure& failure : failures) sum += failure.weight;
    return sum;
  }
};

/// The failures after `from`, by each of the times.
struct RareGoal {
  std::span<const double> times;
  double from = -1;
};

/// A model, as one method searches it for rare failures.
class RareEventModel {
 public:
  virtual ~RareEventModel() = default;

  /// The estimator lasts until the next call.
  virtual SamplingPlan plan(const RareGoal& goal) = 0;

  virtual bool has_seen_undefined() const = 0;

  /// What went wrong at the likeliest point whose score was undefined.
  virtual std::string explain_undefined() const = 0;

  /// Of the model, searches included, and the stays in those.
  virtual std::pair<std::uint64_t, std::uint64_t> evaluations_and_stays() const = 0;

  bool gives_exit_times = true;      ///< so that one run serves earlier times too
  std::vector<std::string> modes{};  ///< if it tells them apart
  std::string backend, hardware;
};

}  // namespace patina::detail::sampling

// What a fleet comes to, with the errors of assets that are simulated independently.
#include <algorithm>
#include <cmath>

#include "host/analyses/fleet/fleet.hpp"

namespace patina::detail {
namespace {

/// A sum of counts with weights.
class WeightedCounts {
 public:
  /// `weight` is what one more failure would add.
  void add(double value, double variance, double weight, double bias) {
    value_ += value, variance_ += variance, bias_ += bias;
    weight_ = std::max(weight_, weight);
  }

  /// Where no path has failed, or all have, one more might have gone the other way. The interval is
  /// Wilson's for a Poisson count, which is the normal one for a large count.
  FleetPoint total() const {
    constexpr double z = 1.959963984540054;
    const double variance = variance_ + bias_ * bias_, shift = z * z * weight_ / 2;
    const double reach = std::sqrt(z * z * variance + shift * shift);
    return {
        {value_, std::max(std::sqrt(variance), weight_)},
        {std::max(value_ - reach + std::min(shift, shift * variance / (weight_ * value_ + 1e-300)),
                  0.0),
         value_ + shift + reach}};
  }

 private:
  double value_ = 0, variance_ = 0, bias_ = 0, weight_ = 0;
};

void add_totals_at(std::size_t time, bool ran_to_target, Fleet& fleet) {
  WeightedCounts failures, hazard;  // the hazard is minus the logarithm of the chance of no failure
  double rows = 0;
  bool is_certain = false;
  for (const AssetResult& asset : fleet.assets) {
    if (!asset.error.empty()) continue;
    const auto copies = static_cast<double>(asset.copies),
               n = static_cast<double>(asset.sampling.paths);
    const auto [p, error] = asset.failure_probability[time].estimate;
    const double sampled = p * (1 - p) / n, unseen = p == 0 || p == 1 ? 1 / (n * n) : 0;
    const double variance = sampled * n / std::max(n - 1, 1.0);
    // Rounding errs alike in all rows. So does stopping on a count, by about one failure.
    const double bias = std::sqrt(std::max(error * error - (sampled + unseen) * (1 + 1e-9), 0.0)) +
                        (ran_to_target && p > 0 ? (1 - p) / n : 0);
    failures.add(copies * p, copies * copies * variance, copies / n, copies * bias);
    const double survival = std::max(1 - p, 1 / n), scale = copies / survival;
    hazard.add(-copies * (p < 1 ? std::log1p(-p) : std::log(survival)),
               scale * scale * (p < 1 ? variance : unseen), scale / n, scale * bias);
    is_certain = is_certain || p == 1;
    rows += copies;
  }
  FleetPoint& expected = fleet.expected_failures.emplace_back(failures.total());
  expected.interval.upper = std::min(expected.interval.upper, rows);
  const auto [sum, range] = hazard.total();
  fleet.any_failure.push_back(
      {{is_certain ? 1 : -std::expm1(-sum.value), std::min(std::exp(-sum.value) * sum.error, 0.5)},
       {-std::expm1(-range.lower), is_certain ? 1 : -std::expm1(-range.upper)}});
}

}  // namespace

void add_totals(Fleet& fleet, bool ran_to_target) {
  if (fleet.rows_left_out().size() == fleet.asset_of_row.size()) return;
  for (std::size_t time = 0; time < fleet.study.output.times.size(); ++time)
    add_totals_at(time, ran_to_target, fleet);
}

}  // namespace patina::detail

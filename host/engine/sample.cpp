#include "host/engine/sample.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

/// The mean and the variance of `count` whole numbers, from their sum and that of their squares.
std::pair<double, double> moments_of(uint128 count, uint128 sum, uint128 squares) {
  // Centred on the whole part of the mean while still in integers, so that nothing cancels.
  const uint128 centre = sum / count;
  const auto n = static_cast<double>(count);
  const double fraction = static_cast<double>(sum - centre * count) / n;
  const auto centred = static_cast<double>(squares - 2 * centre * sum + count * centre * centre);
  return {static_cast<double>(centre) + fraction,
          std::max(centred - n * fraction * fraction, 0.0) / std::max(n - 1, 1.0)};
}

}  // namespace

void Sample::PowerSums::add(double paths, double deviation) {
  const double squared = deviation * deviation;
  count += paths;
  first += paths * deviation;
  second += paths * squared;
  third += paths * squared * deviation;
  fourth += paths * squared * squared;
}

Sample::Sample(const Tally& tally, const Bins& bins, double horizon, std::span<const double> dates)
    : bins_(bins.view()),
      horizon_(horizon),
      dates_(dates),
      sums_(tally.sums),
      paths_(tally.paths),
      censored_(tally.counts[bins.grid.censored_bin]),
      failed_before_{0} {
  const std::int32_t latest = tally.sums.latest_key;
  const std::int32_t earliest = std::min(tally.sums.earliest_key, latest);
  edges_.push_back(from_bits(earliest));
  for (std::size_t bin = 0; bin < bins.grid.censored_bin; ++bin) {
    edges_.push_back(from_bits(std::clamp(bins.last_key_of_bin[bin], earliest, latest)));
    failed_before_.push_back(failed_before_.back() + tally.counts[bin]);
  }
  if (finished() > 0) find_mean_and_variance(tally.sums, bins.grid.ticks_per_time);

  const std::vector<double> means = bin_means(bins.grid.ticks_per_time);
  beyond_.resize(edges_.size());
  if (censored_ > 0) beyond_.back().add(static_cast<double>(censored_), horizon_ - mean_);
  for (std::size_t bin = edges_.size() - 1; bin-- > 0;) {
    beyond_[bin] = beyond_[bin + 1];
    beyond_[bin].add(count_in(bin), means[bin] - mean_);
  }
}

/// Their middles. The last bin takes all lives beyond the pilot's range and may be far wider than
/// the others, so it gets what the exact sum leaves for it.
std::vector<double> Sample::bin_means(double ticks_per_time) const {
  std::vector<double> means;
  double left = static_cast<double>(sums_.ticks) / ticks_per_time, doubt = 0;
  const std::size_t last = edges_.size() - 2;
  for (std::size_t bin = 0; bin <= last; ++bin) {
    means.push_back(edges_[bin] + width_of(bin) / 2);
    if (bin < last)
      left -= count_in(bin) * means[bin], doubt += count_in(bin) * std::pow(width_of(bin), 2);
  }
  if (count_in(last) * width_of(last) > 4 * std::sqrt(doubt))
    means[last] = std::clamp(left / count_in(last), edges_[last], edges_[last + 1]);
  return means;
}

void Sample::find_mean_and_variance(const Sums& sums, double ticks_per_time) {
  const auto horizon = static_cast<uint128>(horizon_ * ticks_per_time);
  const auto [mean, variance] = moments_of(finished(), sums.ticks + horizon * censored_,
                                           sums.squared_ticks + horizon * horizon * censored_);
  mean_ = mean / ticks_per_time;
  variance_ = variance / ticks_per_time / ticks_per_time;
}

Estimate Sample::payoff() const {
  const uint128 zero = ticks_per_payoff;
  const std::uint64_t unpaid = paths_ - failed();
  const auto [mean, variance] = moments_of(paths_, sums_.payoffs + zero * unpaid,
                                           sums_.squared_payoffs + zero * zero * unpaid);
  const auto unit = static_cast<double>(ticks_per_payoff);
  const auto n = static_cast<double>(paths_);
  const double payoff = mean / unit - 1;
  // Where all paths earn alike, one more might have failed; and single precision rounds.
  const double unseen = std::abs(payoff) * std::max(1 / n, 0x1p-22) + 1 / unit;
  return {payoff, std::hypot(std::sqrt(variance / n) / unit, unseen)};
}

double Sample::count_in(std::size_t bin) const {
  return static_cast<double>(failed_before_[bin + 1] - failed_before_[bin]);
}

std::uint64_t Sample::failed_by(double time) const {
  return failed_before_[bins_.bin_of(time_key(time)) + 1];
}

Estimate Sample::mean() const {
  return {mean_, std::sqrt(variance_ / static_cast<double>(finished()))};
}

Estimate Sample::sd() const {
  if (variance_ == 0) return {0, 0};
  const PowerSums& all = beyond_.front();
  const double binned_variance = all.second / all.count;
  const double spread = all.fourth / all.count -
                        binned_variance * binned_variance * (all.count - 3) / (all.count - 1);
  return {std::sqrt(variance_), std::sqrt(std::max(spread, 0.0) / all.count / variance_) / 2};
}

Estimate Sample::second_moment() const {
  // With D = T - mean, the variance of T^2 is that of D^2 + 2 mean D.
  const PowerSums& all = beyond_.front();
  const double n = all.count;
  const double spread = (all.fourth - all.second * all.second / n + 4 * mean_ * all.third) / n +
                        4 * mean_ * mean_ * variance_;
  return {mean_ * mean_ + variance_ * (n - 1) / n, std::sqrt(std::max(spread, 0.0) / n)};
}

double Sample::interpolated_count(double time) const {
  if (time < edges_.front()) return 0;
  if (time >= edges_.back()) return static_cast<double>(failed());
  const auto bin =
      static_cast<std::size_t>(std::ranges::upper_bound(edges_, time) - edges_.begin() - 1);
  return static_cast<double>(failed_before_[bin]) +
         count_in(bin) * (time - edges_[bin]) / width_of(bin);
}

std::size_t Sample::bin_of_rank(double rank) const {
  const auto whole =
      std::clamp<std::uint64_t>(static_cast<std::uint64_t>(std::ceil(rank)), 1, failed());
  return static_cast<std::size_t>(std::ranges::lower_bound(failed_before_, whole) -
                                  failed_before_.begin() - 1);
}

double Sample::time_of_rank(double rank) const {
  const std::size_t bin = bin_of_rank(rank);
  return edges_[bin] +
         width_of(bin) * (rank - static_cast<double>(failed_before_[bin])) / count_in(bin);
}

/// How much the density changes from a bin to its neighbours, as a share of its own, at most 1.
double Sample::roughness(std::size_t bin) const {
  const double width = width_of(bin);
  const double before =
      static_cast<double>(failed_before_[bin]) - interpolated_count(edges_[bin] - width);
  const double after =
      interpolated_count(edges_[bin + 1] + width) - static_cast<double>(failed_before_[bin + 1]);
  const double own = count_in(bin);
  return std::min(std::max(std::abs(before - own), std::abs(after - own)) / own, 1.0);
}

std::optional<Estimate> Sample::quantile(double probability) const {
  const double rank = probability * static_cast<double>(paths_);
  if (rank > static_cast<double>(failed())) return std::nullopt;

  // The rank is binomial: the slope over two of its standard deviations turns one into a time.
  const double rank_sd = std::sqrt(rank * (1 - probability));
  const double low = std::max(rank - 2 * rank_sd, 0.0);
  const double high = std::min(rank + 2 * rank_sd, static_cast<double>(failed()));
  const double sampling = rank_sd * (time_of_rank(high) - time_of_rank(low)) / (high - low);
  const std::size_t bin = bin_of_rank(rank);
  const double interpolation = interpolation_error(width_of(bin), roughness(bin));
  return Estimate{time_of_rank(rank), std::hypot(sampling, interpolation)};
}

/// From one date to the next, without the failures at either. At a date it is the range after it,
/// as for states, unless the horizon leaves none.
Interval Sample::smooth_range(double time) const {
  auto next = std::ranges::upper_bound(dates_, static_cast<float>(time));
  if (next != dates_.begin() && next[-1] >= static_cast<float>(horizon_)) --next;
  return {
      next == dates_.begin() ? 0 : next[-1],
      next == dates_.end() ? horizon_ : std::min<double>(from_bits(time_key(*next) - 1), horizon_)};
}

/// A line through the counts in the two halves of a window. That shrinks as n^(-1/3), to keep the
/// bias well below the standard error, and further while the halves differ by more than chance.
Estimate Sample::density(double time) const {
  constexpr double chance = 4;
  const auto failures = static_cast<double>(failed());
  const double cell = time * std::ldexp(1.0, bins_.cell_shift - mantissa_bits<float>);
  double reach = time / 2;
  if (failed() > 1) {
    const double quartile_range = time_of_rank(0.75 * failures) - time_of_rank(0.25 * failures);
    reach = std::max(std::min(reach, quartile_range / std::cbrt(failures)), cell);
  }
  const Interval range = smooth_range(time);
  for (;; reach /= 2) {
    const double from = std::max(time - reach, range.lower),
                 to = std::min(time + reach, range.upper);
    if (!(from < to)) return {NAN, NAN};
    const double middle = (from + to) / 2, half = to - middle;
    const double before = interpolated_count(middle) - interpolated_count(from);
    const double after = interpolated_count(to) - interpolated_count(middle);
    const bool is_rough = std::abs(after - before) > chance * std::sqrt(before + after + 1);
    if (is_rough && reach >= 2 * cell) continue;

    const double late = 0.5 + (time - middle) / half, early = 1 - late;
    const double sampling = std::sqrt(
        std::max({early * early * before + late * late * after, early * early, late * late}));
    const double exposure = static_cast<double>(paths_) * half;
    return {std::max(early * before + late * after, 0.0) / exposure,
            std::hypot(sampling, is_rough ? after - before : 0) / exposure};
  }
}

std::optional<Estimate> Sample::mean_residual_life(double time) const {
  const PowerSums& later = beyond_[bins_.bin_of(time_key(time)) + 1];
  if (later.count < 2) return std::nullopt;
  const double offset = later.first / later.count;
  const double variance = std::max(later.second / later.count - offset * offset, 0.0);
  return Estimate{std::max(mean_ + offset - time, 0.0), std::sqrt(variance / (later.count - 1))};
}

CurvePoint Sample::at(double time) const {
  const std::uint64_t failures = failed_by(time);
  CurvePoint point{.time = time,
                   .failure_probability = share_of(failures, paths_),
                   .interval = binomial_interval(failures, paths_, 0.025),
                   .mean_residual_life = mean_residual_life(time)};
  if (time > 0 && time <= horizon_) {
    const Estimate slope = density(time);
    point.density = slope;
    const double survival = 1 - point.failure_probability.value;
    if (failures < paths_) point.hazard = Estimate{slope.value / survival, slope.error / survival};
    if (time < horizon_ && failures < paths_ &&
        std::ranges::binary_search(dates_, static_cast<float>(time))) {
      const double before = from_bits(time_key(time) - 1);
      const auto [value, error] = density(before);
      const double sound = 1 - share_of(failed_by(before), paths_).value;
      point.hazard_before = Estimate{value / sound, error / sound};
    }
  }
  return point;
}

}  // namespace patina::detail

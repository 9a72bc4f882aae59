// Judges the differences between results against their errors. docs/methods/verdict.md gives the
// rule.
#include <algorithm>
#include <cassert>
#include <cmath>
#include <span>
#include <tuple>
#include <utility>

#include "host/analyses/compare.hpp"
#include "host/base/digits.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/method.hpp"

namespace patina::detail {
namespace {

/// A bound on the relative bias of single precision.
constexpr double single_precision_bias = 1e-5;

/// A curve is taken to have at least three decimals, or "0.5" would agree with nearly anything.
constexpr double coarsest_rounding = 5e-4;

/// The relative error allowed to an outcrossing rate's differences in time.
constexpr double rate_error = 0.01;

constexpr std::uint64_t least_survivors = 100;

bool is_users(const Result& result) { return result.method == "user"; }

/// How far a file's values may have moved when they were rounded, to fixed decimals or to
/// significant digits. Trailing zeros are often dropped, so the longest value shows the style.
class Rounding {
 public:
  explicit Rounding(const std::vector<CurvePoint>& curve) {
    for (const CurvePoint& point : curve) {
      const double value = std::abs(point.failure_probability.value);
      if (value == 0) continue;
      int digits = 1;
      while (digits < 16 && rounded(value, digits) != value) ++digits;
      most_digits_ = std::max(most_digits_, digits);
      last_place_ = std::min(last_place_, first_place(value) + 1 - digits);
    }
  }

  double of(double value) const {
    const int place =
        value == 0 ? last_place_ : std::max(last_place_, first_place(value) + 1 - most_digits_);
    return std::min(std::pow(10.0, place) / 2, coarsest_rounding);
  }

 private:
  int most_digits_ = 1;
  int last_place_ = 0;
};

/// Sampling errors add in squares, and bounds add outright.
struct Allowance {
  double random = 0;
  double bound = 0;

  double with(const Allowance& other) const {
    return std::hypot(random, other.random) + bound + other.bound;
  }
};

/// How far one method's values may lie from the truth, missing it with probability `tail`.
class Allowances {
 public:
  Allowances(const Result& result, double tail)
      : result_(result),
        tail_(tail),
        rounding_(is_users(result) ? result.curve : std::vector<CurvePoint>()) {}

  Allowance of_mean(const Estimate& own) const {
    const auto [mean, error] = own;
    if (!result_.sampling) return {0, error};
    if (result_.sampling->replicates > 0) return {of_replicates() * error, 0};
    const std::uint64_t paths = result_.sampling->paths;
    // The sample's own variance says nothing of outcomes too rare for it to show.
    const double unseen = binomial_interval(0, paths, tail_).upper;
    return {student_upper_quantile(tail_, static_cast<double>(paths - 1)) * error,
            (unseen + bias()) * mean};
  }

  /// Rare values that the sample has missed are taken to be as far out as its kurtosis suggests.
  Allowance of_state(const StateSummary& state) const {
    const auto [mean, error] = state.mean.value_or(Estimate{});
    if (!result_.sampling) return {0, error};
    const auto paths = static_cast<double>(state.paths);
    const Estimate sd = state.sd.value_or(Estimate{});
    const double reach =
        sd.value > 0 ? std::fmax(sd.value, 2 * sd.error * std::sqrt(paths)) : std::abs(mean);
    return {(result_.sampling->replicates > 0 ? of_replicates()
                                              : student_upper_quantile(tail_, paths - 1)) *
                error,
            binomial_interval(0, state.paths, tail_).upper * reach + bias() * std::abs(mean)};
  }

  /// On the side of `other`, since a binomial interval is not symmetric.
  Allowance of_probability(const Estimate& own, double other) const {
    if (is_users(result_)) {
      return {own.error > 0 ? normal_upper_quantile(tail_) * own.error : 0,
              rounding_.of(own.value)};
    }
    if (!result_.sampling) return {0, std::isnan(own.error) ? 0 : own.error};
    const std::uint64_t paths = result_.sampling->paths;
    const auto failures = std::llround(own.value * static_cast<double>(paths));
    if (result_.sampling->replicates > 0) {
      // A count's error is that of one path where it saw none, and grows towards a larger value.
      const double growth =
          own.value > 0 && other > own.value ? 1 + of_replicates() * own.error / own.value / 2 : 1;
      return {own.value > 0 ? of_replicates() * own.error * std::min(growth, 3.0)
                            : -std::log(tail_) * own.error,
              0};
    }
    const Interval interval = binomial_interval(static_cast<std::uint64_t>(failures), paths, tail_);
    return {other > own.value ? interval.upper - own.value : own.value - interval.lower,
            bias() * std::min(own.value, 1 - own.value)};
  }

 private:
  double of_replicates() const {
    return student_upper_quantile(
        tail_, static_cast<double>(result_.sampling.value_or(Sampling{}).replicates - 1));
  }

  double bias() const {
    const bool is_single = result_.sampling && result_.sampling->precision == Precision::float32;
    return is_single ? single_precision_bias : 0;
  }

  const Result& result_;
  double tail_;
  Rounding rounding_;
};

void add_differences(const Result& result, const Result& reference, double tail,
                     std::vector<Difference>& differences) {
  const Allowances own(result, tail);
  const Allowances other(reference, tail);
  if (result.mean_exit_time && reference.mean_exit_time) {
    differences.push_back(
        {result.method, reference.method, std::nullopt, result.mean_exit_time->value,
         reference.mean_exit_time->value,
         own.of_mean(*result.mean_exit_time).with(other.of_mean(*reference.mean_exit_time))});
  }
  for (const CurvePoint& point : result.curve) {
    const auto match = std::ranges::lower_bound(reference.curve, point.time, {}, &CurvePoint::time);
    if (match == reference.curve.end() || match->time != point.time) continue;
    const Estimate& a = point.failure_probability;
    const Estimate& b = match->failure_probability;
    // A curve that states no error makes no claim that a deterministic solver could refute.
    if (is_users(result) && !reference.sampling && !(a.error > 0)) continue;
    differences.push_back({result.method, reference.method, point.time, a.value, b.value,
                           own.of_probability(a, b.value).with(other.of_probability(b, a.value))});
  }
}

/// Of the failure modes, if there are several, and of the observed means that a sample can speak
/// for.
void add_further_differences(const Result& solved, const Result& sampled, double tail,
                             std::vector<Difference>& differences) {
  const Allowances own(solved, tail), other(sampled, tail);
  for (const auto& [name, share] : solved.failure_modes) {
    const auto match = sampled.failure_modes.find(name);
    if (solved.failure_modes.size() < 2 || match == sampled.failure_modes.end() ||
        (sampled.evaluations && sampled.horizon != solved.horizon))
      continue;
    differences.push_back(
        {solved.method, sampled.method, std::nullopt, share.value, match->second.value,
         own.of_probability(share, 0).with(other.of_probability(match->second, share.value)),
         name});
  }
  for (const StateSummary& state : solved.states) {
    if (!state.mean) continue;
    const double mean = state.mean->value;
    for (const StateSummary& match : sampled.states) {
      if (match.name != state.name || match.time != state.time || match.paths < least_survivors ||
          !match.mean)
        continue;
      if (match.mean->value == 0 && match.sd.value_or(Estimate{}).value == 0) continue;
      differences.push_back({solved.method, sampled.method, state.time, mean, match.mean->value,
                             own.of_state(state).with(other.of_state(match)), state.name});
    }
  }
}

/// Against a reference that has it, what is instantaneous goes with what is.
Result comparable(Result reference, const Result& approximation) {
  const CurvePoint& sample = approximation.curve.front();
  if (!sample.instantaneous_probability || sample.outcrossing_rate) return reference;
  std::erase_if(reference.curve,
                [](const CurvePoint& point) { return !point.instantaneous_probability; });
  for (CurvePoint& point : reference.curve)
    point.failure_probability = point.instantaneous_probability.value_or(Estimate{});
  return reference;
}

/// At each time, from the sampled value of least error.
std::vector<Difference> gaps_of(const Result& approximation, const std::vector<Result>& results,
                                double tail) {
  std::vector<Difference> all;
  for (const Result& reference : results) {
    if (reference.sampling)
      add_differences(approximation, comparable(reference, approximation), tail, all);
  }
  std::erase_if(all, [](const Difference& gap) { return std::isnan(gap.value); });
  std::ranges::stable_sort(all, {}, [](const Difference& gap) {
    return std::tuple(gap.time, gap.reference_value == 0, gap.allowed);
  });
  all.erase(std::ranges::unique(all, {}, &Difference::time).begin(), all.end());
  return all;
}

/// Holds the sampled values to PHI2's bounds. Those rest on FORM, so they are widened by twice its
/// gap from SORM, and they count only where that is known. An expansion's peaks may be too low.
void add_bound_checks(const Result& bounds, const std::vector<Result>& results, double tail,
                      std::vector<Difference>& differences) {
  const auto sorm =
      std::ranges::find(results, method_of(Approximation::sorm).name, &Result::method);
  if (sorm == results.end()) return;
  double lacking = 0;
  for (const auto& [name, expansion] : results.front().processes)
    lacking = std::max(lacking, expansion.variance_error);
  for (const Result& sampled : results) {
    for (std::size_t i = 0; i < sampled.curve.size() && sampled.sampling && !sampled.partial; ++i) {
      const CurvePoint &own = bounds.curve[i], &second = sorm->curve[i];
      const auto [lower, upper] = own.interval.value_or(Interval{NAN, NAN});
      const double curving = std::log(second.failure_probability.value /
                                      own.instantaneous_probability.value_or(Estimate{}).value);
      if (!std::isfinite(upper + curving) || second.design_points.size() != 1) continue;
      const Estimate& found = sampled.curve[i].failure_probability;
      const double nearest = std::clamp(found.value, lower, upper),
                   beta = second.design_points[0].beta;
      const double slack = 2 * std::abs(curving) + rate_error +
                           (found.value < lower ? (1 + beta * beta) * lacking : 0);
      differences.push_back({bounds.method, sampled.method, own.time, nearest, found.value,
                             Allowances(sampled, tail)
                                 .of_probability(found, nearest)
                                 .with({0, nearest * std::expm1(slack)})});
    }
  }
}

/// A mistake counts against the part of a value that depends on failure: the smaller of p and 1 -
/// p, and of the mean life and what failure takes from the horizon.
std::optional<double> resolution_of(const std::vector<Difference>& differences,
                                    const std::vector<Result>& results) {
  double horizon = HUGE_VAL;
  for (const Result& result : results)
    horizon = std::min(horizon, result.horizon.value_or(horizon));
  double least = HUGE_VAL, of_certain_failure = HUGE_VAL;
  for (const Difference& difference : differences) {
    if (!difference.name.empty()) continue;
    const double whole = difference.time ? 1 : horizon;
    const auto part = [&](double value) { return std::min(value, whole - value); };
    const double size = std::max(part(difference.value), part(difference.reference_value));
    if (size > 0) least = std::min(least, difference.allowed / size);
    if (difference.time && size <= 0 && difference.value >= 1)
      of_certain_failure = std::min(of_certain_failure, difference.allowed);
  }
  if (least >= 1) least = std::min(least, of_certain_failure);
  // Where nothing can fail, the observed means are all that there is.
  for (const Difference& difference : results.front().failure_modes.empty()
                                          ? std::span(differences)
                                          : std::span<const Difference>()) {
    if (!difference.name.empty())
      least = std::min(least, difference.allowed / std::abs(difference.reference_value));
  }
  return least < HUGE_VAL ? std::optional(least) : std::nullopt;
}

}  // namespace

Comparison judge(std::vector<Result> results) {
  assert(!results.empty());
  // Bonferroni's bound, over both sides of every estimate that has a random error.
  std::size_t estimates = 0;
  for (const Result& result : results) {
    if (result.sampling || is_users(result)) estimates += result.curve.size();
    if (result.sampling) ++estimates;
    if (!result.sampling)
      estimates += result.states.size() +
                   (result.failure_modes.size() > 1 ? result.failure_modes.size() : 0);
  }
  const double tail = false_alarm_rate / 2 / static_cast<double>(estimates);

  Comparison comparison;
  comparison.standard_errors = normal_upper_quantile(tail);
  for (std::size_t i = 1; i < results.size(); ++i) {
    if (results[i].is_approximation)
      std::ranges::copy(gaps_of(results[i], results, tail), std::back_inserter(comparison.gaps));
    const Method* const method = find_method(results[i].method);
    if (method != nullptr && method->role == MethodRole::bounds)
      add_bound_checks(results[i], results, tail, comparison.differences);
    for (std::size_t j = 0; j < i; ++j) {
      if (results[i].is_approximation || results[j].is_approximation) continue;
      const Method* const reference = find_method(results[j].method);
      if (is_users(results[i]) && reference != nullptr && !reference->judges_users_curve) continue;
      add_differences(results[i], results[j], tail, comparison.differences);
      if (!results[i].sampling && results[j].sampling)
        add_further_differences(results[i], results[j], tail, comparison.differences);
    }
  }

  comparison.resolution = resolution_of(comparison.differences, results);
  const auto is_whole = [](const Result& result) {
    return (result.converged || result.is_approximation) && !result.partial;
  };
  if (!std::ranges::all_of(comparison.differences, &Difference::agrees)) {
    comparison.verdict = Verdict::disagree;
  } else if (std::ranges::all_of(results, is_whole)) {
    comparison.verdict =
        comparison.resolution.value_or(1) < 1 ? Verdict::agree : Verdict::inconclusive;
  }
  comparison.results = std::move(results);
  return comparison;
}

}  // namespace patina::detail

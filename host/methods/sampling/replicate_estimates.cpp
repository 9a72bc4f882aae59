#include "host/methods/sampling/replicate_estimates.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/math/statistics.hpp"
#include "host/methods/method.hpp"

namespace patina::detail::sampling {
namespace {

/// With fewer paths on its rarer side, a share keeps the binomial error, which is no smaller.
constexpr double fewest_for_spread = 100;

struct ReplicateResults {
  std::vector<Result> parts{};
  std::vector<double> shares{};  ///< of the paths

  /// The standard error of their weighted mean.
  template <class ValueIn>
  double spread_of(ValueIn value_in) const {
    double mean = 0, squares = 0;
    for (std::size_t i = 0; i < parts.size(); ++i) mean += shares[i] * value_in(parts[i]);
    for (std::size_t i = 0; i < parts.size(); ++i)
      squares += std::pow(shares[i] * (value_in(parts[i]) - mean), 2);
    const auto count = static_cast<double>(parts.size());
    return std::sqrt(squares * count / (count - 1));
  }

  /// Times are tallied in whole ticks, and states in steps of their scale.
  template <class EstimateIn>
  void sharpen(Result& all, double least, EstimateIn estimate_in) const {
    const double spread = spread_of(
        [&](const Result& part) { return estimate_in(part).value_or(Estimate{NAN}).value; });
    std::optional<Estimate>& estimate = estimate_in(all);
    if (estimate && !std::isnan(spread)) estimate->error = std::hypot(spread, least);
  }
};

}  // namespace

void check_replicated_paths(const SimulationOptions& options) {
  if (options.paths.value_or(UINT64_MAX) >= 2 * replicate_count) return;
  throw InputError(fmt::format("this method has {} replicates, and so needs at least {} paths",
                               replicate_count, 2 * replicate_count));
}

Result estimates_of_replicates(std::span<const Tally> tallies, const Setup& setup,
                               const Runnable& model, const StudyData& study,
                               const SimulationOptions& options, bool is_partial) {
  Tally all(setup.bins);
  for (const Tally& tally : tallies) all += tally;
  const auto paths = static_cast<double>(all.paths);
  ReplicateResults found;
  StudyData brief = study;
  brief.output.quantiles.clear();
  for (const Tally& tally : tallies) {
    if (tally.paths == 0) continue;
    found.parts.push_back(estimates_from(tally, setup, model, brief, options, {}).result);
    found.shares.push_back(static_cast<double>(tally.paths) / paths);
  }
  const std::size_t count = found.parts.size();
  if (count < 2) throw Interrupted();
  Result result;
  result.partial = is_partial;
  result = estimates_from(all, setup, model, study, options, result).result;
  result.method = method_of(options.method).name;
  if (result.sampling) result.sampling->replicates = count;
  result.sizes = {{"replicates", count}};

  const double rounding = options.precision == Precision::float32 ? 2e-7 : 1e-8;
  for (const auto moment :
       {&Result::mean_exit_time, &Result::sd_exit_time, &Result::second_moment}) {
    found.sharpen(
        result, rounding * (result.*moment).value_or(Estimate{}).value, [=](auto& one) -> auto& {
          return one.*moment;
        });
  }
  for (std::size_t i = 0; i < result.states.size(); ++i) {
    const StateSummary& state = result.states[i];
    found.sharpen(
        result,
        0.01 * state.mean.value_or(Estimate{}).error +
            2e-7 * std::abs(state.mean.value_or(Estimate{}).value),
        [=](auto& one) -> auto& { return one.states[i].mean; });
  }
  const auto sharpen = [&](Estimate& share, auto value_in) {
    if (std::min(share.value, 1 - share.value) * paths < fewest_for_spread) return false;
    share.error = std::hypot(found.spread_of(value_in), 1 / paths);
    return true;
  };
  for (auto& [mode, share] : result.failure_modes)
    sharpen(share,
            [&name = mode](const Result& part) { return part.failure_modes.at(name).value; });
  const double reach = student_upper_quantile(0.025, static_cast<double>(count) - 1);
  for (std::size_t i = 0; i < result.curve.size(); ++i) {
    Estimate& share = result.curve[i].failure_probability;
    if (sharpen(share, [&](const Result& part) { return part.curve[i].failure_probability.value; }))
      result.curve[i].interval = {share.value - reach * share.error,
                                  share.value + reach * share.error};
  }
  return result;
}

double largest_relative_error(const Result& result, const Runnable& model, const Output& output) {
  const auto relative = [](const Estimate& estimate) {
    return estimate.value > 0 ? estimate.error / estimate.value : HUGE_VAL;
  };
  double largest = 0;
  if (model.has_lifetime) {
    const bool has_failures = result.censored_share.value_or(Estimate{}).value < 1;
    largest = has_failures ? relative(result.mean_exit_time.value_or(Estimate{})) : HUGE_VAL;
  }
  for (const CurvePoint& point : result.curve) {
    const bool cannot_fail_yet =
        point.time == 0 && point.failure_probability.value == 0 && result.curve.size() > 1;
    if (!output.times_are_defaults && !cannot_fail_yet)
      largest = std::max(largest, relative(point.failure_probability));
  }
  return largest;
}

std::string missed_target(std::uint64_t paths) {
  return fmt::format(
      "the target error was not reached with {} paths. Raise --paths, or for a "
      "rare failure use --method auto.",
      paths);
}

}  // namespace patina::detail::sampling

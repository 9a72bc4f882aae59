#include "host/engine/rounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t paths_of_first_round = 10'000;

/// With no limit on paths, a hopeless run is given up after the default limit over this.
constexpr std::uint64_t patience = 100;

// For a costly model. The work is in stays of a built-in one.
constexpr std::uint64_t fewest_default_paths = 100;
constexpr double most_default_work = 2e9;

/// The estimate with the largest relative error, of those that the target applies to.
struct Weakest {
  std::string name = "the mean exit time";
  double relative_error = infinity;
};

Weakest weakest_estimate(const Sample& sample, std::uint64_t paths, const Runnable& model,
                         const StudyData& study) {
  if (model.is_maintained)
    return {"the mean reward", sample.payoff().error / std::abs(sample.payoff().value)};
  const Estimate failed = share_of(sample.failed(), paths);
  Weakest weakest{"the failure probability", failed.error / failed.value};
  if (model.has_lifetime) {
    if (sample.failed() < 2) return {};
    weakest = {.relative_error =
                   sample.mean().value > 0 ? sample.mean().error / sample.mean().value : 0};
  }
  if (study.output.times_are_defaults) return weakest;
  for (const double time : study.output.times) {
    if (time == 0 && sample.failed_by(0) == 0) continue;  // most models cannot fail at once
    const Estimate probability = share_of(sample.failed_by(time), paths);
    if (probability.error / probability.value > weakest.relative_error) {
      weakest = {fmt::format("the failure probability at {:g} {}", time, study.time_unit),
                 probability.error / probability.value};
    }
  }
  return weakest;
}

}  // namespace

std::uint64_t default_paths_of(const Runnable& model, double work_per_path) {
  std::uint64_t paths = model.default_paths;
  while (model.may_be_costly && model.has_draws && paths > fewest_default_paths &&
         static_cast<double>(paths) * work_per_path > most_default_work)
    paths /= 10;
  return paths;
}

std::uint64_t first_round(const Runnable& model, std::uint64_t limit) {
  return std::min({paths_of_first_round, model.default_paths, limit});
}

Round next_round(const Sample& sample, std::uint64_t paths, std::uint64_t limit,
                 const Runnable& model, const StudyData& study, const SimulationOptions& options) {
  const Weakest weakest = weakest_estimate(sample, paths, model, study);
  const double target = options.target_error.value_or(HUGE_VAL);
  if (weakest.relative_error <= target) return {};

  const auto done = static_cast<double>(paths);
  const double needed = done * std::pow(weakest.relative_error / target, 2);
  const bool hopeless =
      !options.paths && paths >= limit / patience && needed > static_cast<double>(limit);
  if (paths == limit || hopeless) {
    return {
        .shortfall =
            std::isinf(needed)
                ? fmt::format(
                      "the target error was not reached: too few of {} paths failed to "
                      "estimate {}. Raise --paths, ask for a later time, or use --method auto.",
                      paths, weakest.name)
                : fmt::format("the target error was not reached: {} has a relative error of {:.2g} "
                              "after {} paths. Raise --paths to about {:.2g}.",
                              weakest.name, weakest.relative_error, paths, 1.1 * needed)};
  }
  const double expected = std::min(std::max(1.05 * needed, 1.1 * done), static_cast<double>(limit));
  return {static_cast<std::uint64_t>(std::min(expected, 10 * done)), expected};
}

}  // namespace patina::detail

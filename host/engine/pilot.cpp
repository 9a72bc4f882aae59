#include "host/engine/pilot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

#include "host/base/digits.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/simulators.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr double fewest_paths = 32;
constexpr double most_paths = 4096;

// The work that a pilot may always take, and the most that it may.
constexpr double trifling_work = 2e6, most_work = 2e7;

constexpr double operations_per_stay = 100;
constexpr std::array pilot_levels{0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1.0};

Pilot sample(Simulator& simulator, const StudyData& study, const std::string& limits,
             double paths) {
  assert(paths >= 1 && paths <= most_paths);
  std::vector<std::uint32_t> ranks;
  ranks.reserve(pilot_levels.size());
  for (const double level : pilot_levels)
    ranks.push_back(static_cast<std::uint32_t>(level * (paths - 1)));
  const auto count = static_cast<std::uint64_t>(paths);
  const auto [times, stays] =
      simulator.order_statistics({pilot_seed, horizon_of(study.output)}, {0, count}, ranks);
  if (times.front() == unfinished_time) {
    throw InputError(fmt::format(
        "{}: this model practically never fails: paths are still sound after {}. Check the "
        "units of the rates and stays, or set a shorter output.horizon.",
        study.source, limits));
  }
  if (!study.output.horizon && std::isinf(times.back())) {
    throw InputError(
        fmt::format("{}: on some paths this model practically never fails. Check its units, or set "
                    "output.horizon to the last time of interest.",
                    study.source));
  }
  return {count,
          static_cast<double>(stays) / paths,
          times.front(),
          times.back(),
          {times.begin() + 1, times.end() - 1}};
}

}  // namespace

double work_per_path(const Runnable& model, double horizon, const Control& control) {
  if (!model.operations_per_path) return 0;
  return 1 + model.operations_per_path({pilot_seed, horizon}, control) / operations_per_stay;
}

Pilot run_pilot(Simulator& simulator, const StudyData& study, const std::string& limits,
                const PilotBudget& budget) {
  const double work = budget.work_per_path > 0
                          ? budget.work_per_path
                          : sample(simulator, study, limits, fewest_paths).stays_per_path;
  const double affordable =
      std::clamp(static_cast<double>(budget.run_paths), trifling_work / work, most_work / work);
  return sample(simulator, study, limits,
                std::clamp(std::floor(affordable), fewest_paths, most_paths));
}

Pilot run_pilot_on_cpu(const StudyData& study) {
  const bool may_need_double = study.view<NumericsView>() != nullptr;
  const Runnable model = runnable(study, may_need_double ? Precision::float64 : Precision::float32);
  auto simulator = model.on_cpu(instruction_sets().front(), 1);
  if (!model.has_draws) simulator = with_identical_paths(std::move(simulator));
  return run_pilot(*simulator, study, model.limits,
                   {work_per_path(model, horizon_of(study.output), {})});
}

std::vector<double> default_times(const StudyData& study) {
  std::vector<double> times = run_pilot_on_cpu(study).quantiles;
  const double horizon = horizon_of(study.output);
  const double relative_spread = 1 - times.front() / times.back();
  if (relative_spread < 1e-3) times = {times.front() / 2, times.front() * 1.5};  // nearly certain
  const int digits = relative_spread >= 1e-3 && relative_spread < 0.5 ? 4 : 2;
  for (double& time : times)
    time = time < horizon ? std::min(rounded(time, digits), horizon) : horizon;
  sort_distinct(times);
  return times;
}

}  // namespace patina::detail

#include "host/engine/pilot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/common/digits.hpp"
#include "host/common/sort_distinct.hpp"
#include "host/engine/build_model.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t pilot_seed = 0x9170'7000'0000'0001;
constexpr double fewest_paths = 32;
constexpr double most_paths = 4096;
constexpr double stays_budget = 2e7;
constexpr std::array levels{0.0, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1.0};

Pilot sample(Simulator& simulator, const StudyData& study, double paths) {
  std::vector<std::uint32_t> ranks;
  ranks.reserve(levels.size());
  for (const double level : levels)
    ranks.push_back(static_cast<std::uint32_t>(level * (paths - 1)));
  const auto count = static_cast<std::uint64_t>(paths);
  const auto [times, stays] =
      simulator.order_statistics({pilot_seed, horizon_of(study.output)}, {0, count}, ranks);
  if (times.front() == unfinished_time || (!study.output.horizon && std::isinf(times.back()))) {
    throw InputError(fmt::format(
        "{}: this model practically never fails: paths are still sound after {} stays. Check the "
        "units of the rates and stays, or set a shorter output.horizon.",
        study.source, max_stays));
  }
  return {count,
          static_cast<double>(stays) / paths,
          times.front(),
          times.back(),
          {times.begin() + 1, times.end() - 1}};
}

}  // namespace

Pilot run_pilot(Simulator& simulator, const StudyData& study) {
  const double stays_per_path = sample(simulator, study, fewest_paths).stays_per_path;
  return sample(simulator, study,
                std::clamp(std::floor(stays_budget / stays_per_path), fewest_paths, most_paths));
}

Pilot run_pilot_on_cpu(const StudyData& study) {
  const auto simulator = make_cpu_simulator(
      left_alone(build_model(study.model, Precision::float32)), instruction_sets().front(), 1);
  return run_pilot(*simulator, study);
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

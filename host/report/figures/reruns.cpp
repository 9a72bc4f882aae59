// Further runs of a method, for figures that need more than its result holds.
#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/control.hpp"
#include "host/methods/method.hpp"
#include "host/report/figures/figures.hpp"

namespace patina::report {
namespace {

constexpr int finer_steps = 120;
constexpr std::uint64_t most_paths_rerun = 10'000'000, most_evaluations_a_time = 100'000;

using detail::is_plain_simulation;

Result simulate_again(const Reruns& reruns, const Study& study, std::uint64_t paths) {
  SimulationOptions options = reruns.options.simulation;
  options.paths = paths;
  options.method = SamplingMethod::monte_carlo;
  options.target_error.reset();
  options.checkpoint.clear();
  Result result = simulate(study, options, reruns.control);
  detail::throw_if_stopped(reruns.control);
  return result;
}

Study with_even_times(const Study& study, const Result& guide) {
  detail::StudyData data = study.data();
  double first = study.times().front(), last = study.times().back();
  for (const auto& [probability, time] : guide.quantiles) {
    if (time) first = std::min(first, time->value), last = std::max(last, time->value);
  }
  first = last > first ? std::max(first - (last - first) / 4, 0.0) : 0;
  data.output.states.clear();
  data.output.times.clear();
  for (int i = last > 0 ? 0 : finer_steps; i <= finer_steps; ++i)
    data.output.times.push_back(std::lerp(first, last, 1.0 * i / finer_steps));
  return Study(std::move(data));
}

}  // namespace

std::optional<Result> Reruns::at_finer_times(const Result& result, const Result& guide) const {
  if (result.curve.size() > finer_steps / 2 || result.horizon == 0 || !result.converged ||
      study.data().model->facts.is_tied_to_times)
    return std::nullopt;
  const Study finer = with_even_times(study, guide);
  if (result.sampling && is_plain_simulation(result))
    return simulate_again(*this, finer, std::min(result.sampling->paths, most_paths_rerun));
  const detail::Method* const method = detail::find_method(result.method);
  if (method == nullptr || method->role == detail::MethodRole::sampler ||
      result.evaluations > most_evaluations_a_time * result.curve.size())
    return std::nullopt;
  return run_method(*method, {finer.data(), options, control});
}

std::vector<Result> Reruns::smaller(const Result& result) const {
  std::vector<Result> results;
  if (result.sampling && is_plain_simulation(result) && !study.data().model->facts.is_costly) {
    const std::uint64_t most = std::min(result.sampling->paths / 2, most_paths_rerun);
    for (std::uint64_t paths = 1000; paths <= most; paths *= 3)
      results.push_back(simulate_again(*this, study, paths));
  }
  const detail::Method* const method = detail::find_method(result.method);
  for (const int divisor : {64, 16, 4}) {
    ComparisonOptions coarser = options;
    if (method != nullptr && method->coarsen != nullptr && method->coarsen(coarser, divisor))
      results.push_back(run_method(*method, {study.data(), coarser, control}));
  }
  return results;
}

}  // namespace patina::report

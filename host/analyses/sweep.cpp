#include "host/analyses/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/control.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/engine/open_view.hpp"
#include "host/methods/method.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_sweep_values = 1000;
constexpr std::uint64_t most_paired_paths = 1 << 16;

/// Of the first paths, less their mean, and cut at the horizon.
std::vector<double> centred_lives(const SweepRun& run, SimulationOptions options,
                                  const Control& control) {
  const Study& study = run.study;
  options.precision = run.outcome.results.front().sampling.value_or(Sampling{}).precision;
  std::vector<double> lives;
  options.on_exit_times = [&](std::uint64_t, std::span<const double> times) {
    for (const double time : times)
      lives.push_back(std::min(time, horizon_of(study.data().output)));
  };
  const double mean =
      run_method(method_of(SamplingMethod::monte_carlo), {study.data(), {options}, control})
          .mean_exit_time.value_or(Estimate{})
          .value;
  throw_if_stopped(control);
  for (double& life : lives) life -= mean;
  return lives;
}

double paths_of(const SweepRun& run) {
  return static_cast<double>(run.outcome.results.front().sampling.value_or(Sampling{}).paths);
}

double mean_of_run(const SweepRun& run) {
  return run.outcome.results.front().mean_exit_time.value_or(Estimate{}).value;
}

}  // namespace

Verdict Sweep::verdict() const {
  const auto any_is = [&](Verdict verdict) {
    return std::ranges::any_of(runs,
                               [&](const auto& run) { return run.outcome.verdict == verdict; });
  };
  if (any_is(Verdict::disagree)) return Verdict::disagree;
  if (any_is(Verdict::incomplete)) return Verdict::incomplete;
  return any_is(Verdict::inconclusive) ? Verdict::inconclusive : Verdict::agree;
}

std::vector<std::string> Sweep::warnings() const {
  std::vector<std::string> all;
  for (const SweepRun& run : runs) {
    for (const Result& result : run.outcome.results) {
      for (const std::string& warning : result.warnings)
        all.push_back(fmt::format("{}={}: {}: {}", key, run.value, result.method, warning));
    }
  }
  return all;
}

std::vector<Setting> split_sweep(std::string_view assignment) {
  const Setting whole = split_setting(assignment, "--sweep");
  std::vector<std::string> values(1);
  int depth = 0;
  char quote = 0;
  for (const char letter : whole.value) {
    if (quote != 0) {
      if (letter == quote) quote = 0;
    } else if (letter == '"' || letter == '\'') {
      quote = letter;
    } else if (letter == ',' && depth == 0) {
      values.emplace_back();
      continue;
    } else {
      depth +=
          static_cast<int>(std::ranges::count("([{", letter) - std::ranges::count(")]}", letter));
    }
    values.back() += letter;
  }
  if (values.size() > most_sweep_values)
    throw InputError(fmt::format("--sweep: over {} values. Give fewer.", most_sweep_values));
  std::vector<Setting> settings;
  settings.reserve(values.size());
  for (const std::string& value : values)
    settings.push_back(split_setting(whole.key + '=' + value, "--sweep"));
  return settings;
}

void share_default_times(Sweep& sweep) {
  std::vector<double> all;
  std::size_t count = 2;
  for (const SweepRun& run : sweep.runs) {
    if (!run.study.data().output.times_are_defaults) return;
    all.insert(all.end(), run.study.times().begin(), run.study.times().end());
    count = std::max(count, run.study.times().size());
  }
  sort_distinct(all);
  for (SweepRun& run : sweep.runs) {
    StudyData data = run.study.data();
    std::vector<double> times;
    for (std::size_t i = 0; i < count; ++i) {
      const double time = all[i * (all.size() - 1) / (count - 1)];
      if (time <= horizon_of(data.output)) times.push_back(time);
    }
    sort_distinct(times);
    if (!times.empty()) data.output.times = times;
    run.study = Study(std::move(data));
  }
}

void share_program(Sweep& sweep, const StudyVariants& variants) {
  const bool is_non_negative = std::ranges::all_of(
      sweep.runs, [](const SweepRun& run) { return number_in(run.value).value_or(0) >= 0; });
  for (SweepRun& run : sweep.runs) {
    StudyData data = run.study.data();
    const std::optional<double> value = number_in(run.value);
    const auto* const model = data.view<OpenView>();
    if (!value || model == nullptr) continue;
    const OpenNumber number{{sweep.key, "", "--sweep"}, *value, is_non_negative};
    const std::optional<StudyData> open = variants.read_open({}, {&number, 1});
    if (!open || open->output.states != data.output.states) continue;
    data.model = model->with_paths_of(*open, sweep.runs.size());
    run.study = Study(std::move(data));
  }
}

void estimate_changes(Sweep& sweep, SimulationOptions options, const Control& control) {
  options.paths = most_paired_paths;
  for (const SweepRun& run : sweep.runs) {
    const Result& result = run.outcome.results.front();
    if (!result.sampling || !is_plain_simulation(result) || result.sampling->unfinished > 0 ||
        result.sampling->paths < 2 || !result.mean_exit_time ||
        run.study.data().model->facts.is_costly)
      return;
    options.paths = std::min(options.paths.value_or(0), result.sampling->paths);
  }
  options.target_error.reset();
  const SweepRun& first = sweep.runs.front();
  const std::vector<double> base = centred_lives(first, options, control);
  for (SweepRun& run : std::span(sweep.runs).subspan(1)) {
    const std::vector<double> own = centred_lives(run, options, control);
    // Means of m and n <= m paths share n: Var = Var(x/m - y/n) n + Var(x/m) (m - n).
    const double n = paths_of(run), m = paths_of(first), shared = std::min(m, n);
    double sum = 0;
    for (std::size_t i = 0; i < own.size(); ++i) {
      const double x = base[i] / m, y = own[i] / n;
      sum += shared * (x - y) * (x - y) + (m - shared) * x * x + (n - shared) * y * y;
    }
    const double error = std::sqrt(sum / static_cast<double>(own.size() - 1));
    // Pairs that all agree say nothing of a rarer difference.
    const double change = mean_of_run(run) - mean_of_run(first);
    if (error > 0 || change == 0) run.change = {change, error};
  }
}

}  // namespace patina::detail

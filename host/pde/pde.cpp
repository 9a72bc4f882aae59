#include "host/pde/pde.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "host/common/control.hpp"
#include "host/pde/discretisation.hpp"
#include "host/pde/refinement.hpp"

namespace patina::detail {
namespace {

using pde::Discretisation;
using pde::Probe;
using pde::Refined;
using pde::Resolution;

constexpr double curve_tolerance_factor = 5;
constexpr double probe_reach = 0.03;

/// The remaining life behaves like a square root at the threshold. At order one half, the error is
/// 2.4 times the last change.
constexpr double profile_errors = 2.5;

/// A horizon that fewer parts than this outlive leaves the mean as it is.
constexpr double negligible_survival = 1e-6;

Refined refine_mean(const Discretisation& model, double end_of_life, double tolerance,
                    const Control& control) {
  pde::Problem problem{
      .solve =
          [&](Resolution r) { return std::vector<Probe>{{model.mean_exit_time(r, end_of_life)}}; },
      .cost = [&](Resolution r) { return model.mean_cost(r, end_of_life); },
      .tolerance = [&](double mean) { return tolerance * mean; },
      .start = {128, 128, 16},
      .axes = {&Resolution::cells, &Resolution::panels},
      .extrapolate = model.marches()};
  if (model.marches()) problem.axes.insert(problem.axes.begin(), &Resolution::steps);
  return pde::refine(problem, control);
}

/// Refines what `read` takes from the failure curve up to `reach`.
Refined refine_on_curve(const Discretisation& model, double reach,
                        const std::function<std::vector<Probe>(const pde::TimeTable&)>& read,
                        const std::function<double(double)>& tolerance, const Control& control) {
  return pde::refine({.solve = [&](Resolution r) { return read(model.failure_curve(r, reach)); },
                      .cost = [&](Resolution r) { return model.curve_cost(r, reach); },
                      .tolerance = tolerance,
                      .start = {64, 64, 16},
                      .axes = {&Resolution::steps, &Resolution::cells, &Resolution::panels},
                      .extrapolate = model.marches()},
                     control);
}

Refined refine_curve(const Discretisation& model, const std::vector<double>& times,
                     double tolerance, const Control& control) {
  const auto read = [&](const pde::TimeTable& curve) {
    std::vector<Probe> probes;
    probes.reserve(times.size());
    for (const double t : times) {
      probes.push_back(
          {curve.at(t), curve.at(t * (1 - probe_reach)), curve.at(t * (1 + probe_reach))});
    }
    return probes;
  };
  return refine_on_curve(
      model, (1 + probe_reach) * times.back(), read,
      [&](double) { return curve_tolerance_factor * tolerance; }, control);
}

/// The mean of min(T, horizon) is the integral of the survival probability.
Refined refine_restricted_mean(const Discretisation& model, double horizon, double tolerance,
                               const Control& control) {
  const auto read = [&](const pde::TimeTable& curve) {
    return std::vector<Probe>{{horizon - curve.integral(horizon)}};
  };
  return refine_on_curve(
      model, horizon, read, [&](double mean) { return tolerance * mean; }, control);
}

void record(const Refined& refined, std::string_view what, Result& result) {
  const auto [cells, steps, panels] = refined.resolution;
  result.sizes[fmt::format("{}_thickness_cells", what)] = static_cast<std::uint64_t>(cells);
  result.sizes[fmt::format("{}_time_steps", what)] = static_cast<std::uint64_t>(steps);
  result.sizes[fmt::format("{}_rate_nodes", what)] = 2 * static_cast<std::uint64_t>(panels);
  if (refined.converged) return;
  result.converged = false;
  result.warnings.push_back(fmt::format(
      "the {} did not reach the tolerance on the finest grid allowed; its stated errors still "
      "apply. Raise --tolerance to accept them.",
      what));
}

}  // namespace

void check(const PdeOptions& options) {
  if (!(options.tolerance >= 1e-6 && options.tolerance <= 0.1)) {
    throw InputError("the PDE tolerance must lie between 1e-6 and 0.1");
  }
}

Result run_pde(const StudyData& study, const PdeOptions& options, const Control& control) {
  check(options);
  const Stopwatch stopwatch;
  const Discretisation model(study.model, control);
  const Output& output = study.output;
  Result result;
  result.method = "pde";
  result.backend = "host";
  result.horizon = output.horizon;

  report_progress(control, result.method, 0);
  std::vector<double> times = output.times;
  if (output.horizon) times.push_back(*output.horizon);
  const Refined curve = refine_curve(model, times, options.tolerance, control);
  record(curve, "curve", result);
  std::vector<Estimate> failed = curve.estimates;
  double earlier = 0;
  for (Estimate& probability : failed)
    earlier = probability.value = std::clamp(probability.value, earlier, 1.0);
  for (std::size_t i = 0; i < output.times.size(); ++i)
    result.curve.push_back({times[i], failed[i]});

  report_progress(control, result.method, 0.7);
  const double survival = output.horizon ? 1 - failed.back().value : 0;
  if (output.horizon) result.censored_share = {survival, failed.back().error};
  const Refined mean =
      output.horizon && survival > negligible_survival
          ? refine_restricted_mean(model, *output.horizon, options.tolerance, control)
          : refine_mean(model, model.find_end_of_life(), options.tolerance, control);
  record(mean, "mean", result);
  if (survival <= negligible_survival && !model.marches()) result.sizes.erase("mean_time_steps");
  result.mean_exit_time = mean.estimates.front();
  if (survival <= negligible_survival)
    result.mean_exit_time->error += survival * result.mean_exit_time->value;
  result.convergence = mean.convergence;
  result.seconds = stopwatch.seconds();
  return result;
}

std::vector<RemainingLife> remaining_life_table(const CorrosionSpec& spec,
                                                const PdeOptions& options, const Control& control) {
  check(options);
  const Discretisation model(spec, control);
  const double end_of_life = model.find_end_of_life();
  const Resolution coarse = refine_mean(model, end_of_life, options.tolerance, control).resolution;
  const auto rough = model.mean_remaining_life(coarse, end_of_life);
  const auto fine = model.mean_remaining_life(
      {2 * coarse.cells, 2 * coarse.steps, 2 * coarse.panels}, end_of_life);

  constexpr std::size_t exported_cells = 64;
  const std::size_t stride = static_cast<std::size_t>(coarse.cells) / exported_cells;
  // Two solutions can cross by chance, so the change is the largest around a point.
  const auto change_around = [&](std::size_t environment, std::size_t k, std::size_t node) {
    double change = 0;
    for (std::size_t i = k > 0 ? k - 1 : 0; i < std::min(k + 2, fine.size()); ++i) {
      const std::vector<double>& before = rough[i].life[environment];
      for (std::size_t j = node > 0 ? node - 1 : 0; j < std::min(node + 2, before.size()); ++j) {
        change = std::max(change, std::abs(fine[i].life[environment][2 * j] - before[j]));
      }
    }
    return change;
  };

  std::vector<RemainingLife> table;
  for (std::size_t environment = 0; environment < spec.environments.size(); ++environment) {
    for (std::size_t k = 0; k < fine.size(); ++k) {
      for (std::size_t cell = 0; cell < exported_cells; ++cell) {
        const double loss = spec.threshold * static_cast<double>(cell) / exported_cells;
        const double life = fine[k].life[environment][2 * stride * cell];
        const double error = profile_errors * change_around(environment, k, stride * cell) +
                             pde::error_floor * options.tolerance * life;
        table.push_back({environment, fine[k].clock, loss, {life, error}});
      }
    }
  }
  return table;
}

}  // namespace patina::detail

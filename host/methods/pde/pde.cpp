#include "host/methods/pde/pde.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cassert>
#include <span>

#include "host/base/control.hpp"
#include "host/methods/pde/forward/forward.hpp"
#include "host/methods/pde/solver.hpp"
#include "host/methods/pde/stated_process.hpp"
#include "host/study/workings.hpp"

namespace patina::detail {
namespace {

using pde::Curve;
using pde::CurveProbe;
using pde::Refined;
using pde::Solver;

constexpr double curve_tolerance_factor = 5;
constexpr double probe_reach = 0.03;

/// A horizon that fewer parts than this outlive leaves the mean as it is.
constexpr double negligible_survival = 1e-6;

/// A time at which the failure probability is wanted.
struct CurveTime {
  double time;
  bool is_only_drawn;
};

/// The study's, then its horizon; and among them, evenly spaced ones for a report.
std::vector<CurveTime> times_for(const Output& output) {
  std::vector<CurveTime> times;
  for (int step = 1; step < smooth_steps && !output.times.empty() && output.times.back() > 0;
       ++step)
    times.push_back({output.times.back() * step / smooth_steps, true});
  for (const double time : output.times) times.push_back({time, false});
  if (output.horizon) times.push_back({*output.horizon, false});
  std::ranges::stable_sort(times, {}, &CurveTime::time);
  return times;
}

Refined refine_part(const Solver& solver, std::span<const CurveTime> times, double tolerance,
                    const Control& control) {
  const auto read = [&](const Curve& curve) {
    std::vector<CurveProbe> probes;
    probes.reserve(times.size());
    for (const auto [t, is_only_drawn] : times) {
      probes.push_back(is_only_drawn ? CurveProbe{{curve.at(t)}, 0, true}
                                     : CurveProbe{{curve.at(t), curve.at(t * (1 - probe_reach)),
                                                   curve.at(t * (1 + probe_reach))},
                                                  curve.unresolved ? curve.unresolved(t) : 0});
    }
    return probes;
  };
  return pde::refine(solver.curve((1 + probe_reach) * times.back().time, read),
                     {.absolute = curve_tolerance_factor * tolerance}, control);
}

/// Times that are far apart are solved for apart. The sizes are those for the latest.
Refined refine_curve(const Solver& solver, std::span<const CurveTime> times, double tolerance,
                     const Control& control) {
  assert(!times.empty() && !times.back().is_only_drawn);
  auto earlier = static_cast<std::size_t>(
      std::ranges::lower_bound(times, times.back().time / solver.widest_ratio(), {},
                               &CurveTime::time) -
      times.begin());
  while (earlier > 0 && times[earlier - 1].is_only_drawn) --earlier;
  Refined refined = refine_part(solver, times.subspan(earlier), tolerance, control);
  if (earlier == 0) return refined;
  const Refined rest = refine_curve(solver, times.first(earlier), tolerance, control);
  refined.estimates.insert(refined.estimates.begin(), rest.estimates.begin(), rest.estimates.end());
  refined.converged = refined.converged && rest.converged;
  return refined;
}

/// The mean of min(T, horizon) is the integral of the survival probability.
pde::Problem restricted_mean(const Solver& solver, double horizon) {
  return solver.curve(horizon, [horizon](const Curve& curve) {
    return std::vector<CurveProbe>{{{horizon - curve.integral(horizon)}}};
  });
}

void record(const Refined& refined, std::string_view what, Result& result) {
  for (const auto& [grid, size] : refined.sizes) {
    result.sizes[fmt::format("{}_{}", what, grid)] = static_cast<std::uint64_t>(size);
  }
  if (refined.converged) return;
  result.converged = false;
  result.warnings.push_back(fmt::format(
      "the {} did not reach the tolerance on the finest grid allowed; its stated errors still "
      "apply. Raise --tolerance to accept them.",
      what));
}

}  // namespace

void check_pde(const ComparisonOptions& options) {
  if (!(options.pde.tolerance >= 1e-6 && options.pde.tolerance <= 0.1))
    throw InputError("the PDE tolerance must lie between 1e-6 and 0.1");
}

Refusal pde_refusal(const StudyData& study) {
  if (study.view<pde::PdeView>() != nullptr || study.view<pde::ProcessView>() != nullptr)
    return std::nullopt;
  return "the PDE solver takes no limit state. Use --method form.";
}

Result run_pde(const MethodCall& call) {
  assert(!pde_refusal(call.study));
  const StudyData& study = call.study;
  const auto* const built_in = study.view<pde::PdeView>();
  if (built_in == nullptr || !built_in->has_pde_solver()) return pde::solve_forward(call);
  const PdeOptions& options = call.options.pde;
  const Control& control = call.control;
  const Stopwatch stopwatch;
  const auto solver = built_in->pde_solver(control);
  const Output& output = study.output;
  Result result;
  result.method = "pde";
  result.backend = "host";
  result.horizon = output.horizon;

  report_progress(control, result.method, 0);
  const std::vector<CurveTime> times = times_for(output);
  const Refined curve = refine_curve(*solver, times, options.tolerance, control);
  record(curve, "curve", result);
  std::vector<CurvePoint> drawn;
  Estimate failed;  // by the last time, or by the horizon
  for (std::size_t i = 0; i < times.size(); ++i) {
    const auto [value, error] = curve.estimates[i];
    const CurvePoint point{times[i].time, {std::clamp(value, failed.value, 1.0), error}};
    if (times[i].is_only_drawn) {
      drawn.push_back(point);
      continue;
    }
    failed = point.failure_probability;
    if (result.curve.size() < output.times.size()) result.curve.push_back(point);
  }
  if (!drawn.empty()) {
    drawn.push_back(result.curve.back());
    result.workings =
        std::make_shared<Workings>(Workings{[drawn](std::span<const double>) { return drawn; }});
  }

  report_progress(control, result.method, 0.7);
  const double survival = output.horizon ? 1 - failed.value : 0;
  if (output.horizon) result.censored_share = {survival, failed.error};
  const bool is_cut = output.horizon && survival > negligible_survival;
  const Refined mean =
      pde::refine(is_cut ? restricted_mean(*solver, *output.horizon) : solver->mean(),
                  {.relative = options.tolerance}, control);
  record(mean, "mean", result);
  result.mean_exit_time = mean.estimates.front();
  if (!is_cut) result.mean_exit_time->error += survival * result.mean_exit_time->value;
  result.convergence = mean.convergence;
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail

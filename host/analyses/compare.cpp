#include "host/analyses/compare.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "host/base/background.hpp"
#include "host/base/files/text_file.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/engine/run_context.hpp"
#include "host/methods/pde/pde.hpp"
#include "host/methods/pde/solver.hpp"
#include "host/methods/sampling/sampling.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

void add_times_of(const Result& result, Output& output) {
  for (const CurvePoint& point : result.curve) output.times.push_back(point.time);
  sort_distinct(output.times);
  if (output.times.size() * output.states.size() > max_state_tallies) output.states.clear();
}

/// A second sampler chooses its own paths.
ComparisonOptions for_second_opinions(ComparisonOptions options) {
  const SimulationOptions given = options.simulation;
  options.simulation = {
      .seed = given.seed, .backend = given.backend, .simd = given.simd, .gpu = given.gpu};
  return options;
}

/// Well within the error of so many paths, unless a tolerance has been asked for.
std::optional<double> enough_for(double paths, const ComparisonOptions& options) {
  if (has_own_tolerance(options.pde)) return std::nullopt;
  return std::min(0.3 / std::sqrt(paths), 0.01);
}

struct SecondOpinions {
  std::vector<Result> results{};
  std::vector<std::string> refusals{};
  bool interrupted = false;
};

SecondOpinions second_opinions(const Method& sampler, const StudyData& study,
                               const ComparisonOptions& options, const Control& control,
                               double paths) {
  SecondOpinions found;
  const MethodCall call{study, options, control, nullptr, enough_for(paths, options)};
  for (const Method& method : methods()) {
    if (found.interrupted || &method == &sampler || method.is_compared == nullptr ||
        method.refusal_of(study) || !method.is_compared(study, sampler))
      continue;
    try {
      found.interrupted = found.results.emplace_back(run_method(method, call)).partial;
    } catch (const Refused& refused) {
      found.refusals.push_back(refused.reason +
                               " So the check is not independent of the engine's stepping.");
    } catch (const Interrupted&) {
      found.interrupted = true;
    }
  }
  return found;
}

/// Where failure is too rare for the methods so far to tell much, adds splitting, and if no solver
/// is sharp enough to check that, importance sampling. Returns false if it is interrupted.
bool add_rare_opinions(const MethodCall& call, Comparison& comparison) try {
  constexpr double weak_resolution = 0.5;
  ComparisonOptions options = call.options;
  options.simulation.target_error = 0.02;
  for (const SamplingMethod kind : {SamplingMethod::splitting, SamplingMethod::importance}) {
    const Method& method = method_of(kind);
    std::vector<Result> results = comparison.results;
    if (comparison.verdict == Verdict::disagree ||
        comparison.resolution.value_or(1) < weak_resolution || splitting_refusal(call.study) ||
        results.front().failure_modes.empty())
      break;
    if (std::ranges::count(results, method.name, &Result::method) > 0) continue;
    Result found = run_method(method, {call.study, options, call.control});
    if (found.partial) return false;
    if (found.curve.back().failure_probability.value == 0) break;
    // A time at which it finds no failure has its bound, and leaves the others to be judged.
    found.converged = true;
    results.insert(results.end() - (results.back().method == "user" ? 1 : 0), std::move(found));
    comparison = judge(std::move(results));
  }
  return true;
} catch (const Interrupted&) {
  return false;
}

}  // namespace

Comparison compare_methods(const Method& sampler, const MethodCall& call) {
  assert(sampler.role == MethodRole::sampler);
  for (const Method& method : methods()) {
    if (method.check != nullptr) method.check(call.options);
  }
  StudyData study = call.study;
  std::optional<Result> users;
  if (const auto& file = call.options.against) {
    users = read_curve(read_table_text(file->path, file->sheet).content, file->path.string(), study,
                       *file);
    add_times_of(*users, study.output);
  }

  // The solvers begin as soon as a GPU has taken the paths.
  const ComparisonOptions options = for_second_opinions(call.options);
  std::optional<double> paths;
  std::optional<Background<SecondOpinions>> begun;
  const auto ask_others = [&](const Control& control) {
    return second_opinions(sampler, study, options, control, paths.value_or(0));
  };
  RunContext context;
  context.on_start = [&](double planned, bool is_host_free) {
    if (paths) return;
    paths = planned;
    if (is_host_free) begun.emplace(ask_others, call.control);
  };
  std::vector<Result> results{run_method(sampler, {study, call.options, call.control, &context})};
  if (!paths) paths = static_cast<double>(results.front().sampling.value_or(Sampling{}).paths);
  const SecondOpinions others = results.front().partial ? SecondOpinions{.interrupted = true}
                                : begun                 ? begun->result()
                                                        : ask_others(call.control);
  std::ranges::copy(others.refusals, std::back_inserter(results.front().warnings));
  std::ranges::copy(others.results, std::back_inserter(results));
  bool interrupted = others.interrupted;
  // Released programs find the quantization of a model from formulas in the second place.
  if (study.view<pde::PdeView>() == nullptr)
    std::ranges::stable_partition(results, [](const Result& one) { return one.method != "pde"; });
  if (users) results.push_back(std::move(*users));

  Comparison comparison = judge(std::move(results));
  if (!interrupted) interrupted = !add_rare_opinions({study, options, call.control}, comparison);
  comparison.partial = interrupted;
  comparison.is_independent = others.refusals.empty();
  if (interrupted && comparison.verdict != Verdict::disagree)
    comparison.verdict = Verdict::incomplete;
  return comparison;
}

}  // namespace patina::detail

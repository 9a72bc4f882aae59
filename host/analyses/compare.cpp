#include "host/analyses/compare.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "host/base/files/text_file.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/methods/pde/pde.hpp"
#include "host/methods/pde/solver.hpp"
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

/// Well within the sampler's own error, unless a tolerance has been asked for.
std::optional<double> enough_for(const Result& sampled, const ComparisonOptions& options) {
  if (has_own_tolerance(options.pde)) return std::nullopt;
  return std::min(0.3 / std::sqrt(static_cast<double>(sampled.sampling.value_or(Sampling{}).paths)),
                  0.01);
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
    users =
        read_curve(read_text(file->path).content, file->path.string(), study, file->decimal_mark);
    add_times_of(*users, study.output);
  }

  std::vector<Result> results{run_method(sampler, {study, call.options, call.control})};
  bool interrupted = results.front().partial;
  const ComparisonOptions options = for_second_opinions(call.options);
  const std::optional<double> enough = enough_for(results.front(), options);
  bool is_independent = true;
  try {
    for (const Method& method : methods()) {
      if (interrupted || &method == &sampler || method.is_compared == nullptr ||
          method.refusal_of(study) || !method.is_compared(study, sampler))
        continue;
      try {
        interrupted =
            results
                .emplace_back(run_method(method, {study, options, call.control, nullptr, enough}))
                .partial;
      } catch (const Refused& refused) {
        is_independent = false;
        results.front().warnings.push_back(
            refused.reason + " So the check is not independent of the engine's stepping.");
      }
    }
  } catch (const Interrupted&) {
    interrupted = true;
  }
  // Released programs find the quantization of a model from formulas in the second place.
  if (study.view<pde::PdeView>() == nullptr)
    std::ranges::stable_partition(results, [](const Result& one) { return one.method != "pde"; });
  if (users) results.push_back(std::move(*users));

  Comparison comparison = judge(std::move(results));
  comparison.partial = interrupted;
  comparison.is_independent = is_independent;
  if (interrupted && comparison.verdict != Verdict::disagree)
    comparison.verdict = Verdict::incomplete;
  return comparison;
}

}  // namespace patina::detail

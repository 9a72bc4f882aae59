#include "host/analyses/compare.hpp"

#include <cassert>

#include "host/base/files/text_file.hpp"
#include "host/base/sort_distinct.hpp"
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
  try {
    for (const Method& method : methods()) {
      if (interrupted || &method == &sampler || method.is_compared == nullptr ||
          method.refusal_of(study) || !method.is_compared(study, sampler))
        continue;
      interrupted =
          results.emplace_back(run_method(method, {study, options, call.control})).partial;
    }
  } catch (const Interrupted&) {
    interrupted = true;
  }
  if (users) results.push_back(std::move(*users));

  Comparison comparison = judge(std::move(results));
  comparison.partial = interrupted;
  if (interrupted && comparison.verdict != Verdict::disagree)
    comparison.verdict = Verdict::incomplete;
  return comparison;
}

}  // namespace patina::detail

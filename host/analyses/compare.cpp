// Which methods a comparison runs.
#include <algorithm>
#include <optional>
#include <utility>

#include "host/analyses/curve_reader.hpp"
#include "host/analyses/judge.hpp"
#include "host/base/files/text_file.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/methods/pde/pde.hpp"
#include "host/methods/pde/solver.hpp"
#include "host/methods/quantization/quantization.hpp"
#include "host/methods/reliability/reliability.hpp"
#include "kernels/core/state_tally.hpp"
#include "patina/patina.hpp"

namespace patina {
namespace {

Result read_users_curve(const Study& study, const CurveFile& file) {
  return detail::read_curve(detail::read_text(file.path).content, file.path.string(), study.data(),
                            file.decimal_mark);
}

Study with_times_of(const Study& study, const Result& result) {
  detail::StudyData data = study.data();
  std::vector<double>& times = data.output.times;
  for (const CurvePoint& point : result.curve) times.push_back(point.time);
  detail::sort_distinct(times);
  if (times.size() * data.output.states.size() > detail::max_state_tallies)
    data.output.states.clear();
  return Study(std::move(data));
}

std::vector<Approximation> approximations_of(const detail::StudyData& study) {
  const detail::LimitStateFacts& model = *study.limit_state();
  const bool is_costly = study.model->facts.is_costly;
  using enum Approximation;
  const bool is_smooth = std::ranges::all_of(
      model.inputs.processes, [](const auto& process) { return process.covariance.is_smooth(); });
  std::vector methods{form};
  if (!is_costly) methods.push_back(sorm);
  if (!is_costly && model.inputs.processes.empty()) methods.insert(methods.begin(), cornell);
  if (is_smooth && model.shows_outcrossing) methods.insert(methods.end(), {phi2, phi2_classic});
  return methods;
}

using Method = std::function<Result()>;

/// For a limit state the second opinion is a method for rare events, whose paths are its own.
std::vector<Method> methods_beside_simulation(const Study& study, const ComparisonOptions& options,
                                              const Control& control) {
  const detail::StudyData& model = study.data();
  std::vector<Method> methods;
  if (model.limit_state() == nullptr) {
    if (model.view<detail::pde::PdeView>() != nullptr)
      methods.emplace_back([&] { return solve_pde(study, options.pde, control); });
    methods.emplace_back([&] { return solve_quantization(study, options.quantization, control); });
    return methods;
  }
  if (model.limit_state()->inputs.dimension() > 0) {
    methods.emplace_back([&] {
      const SimulationOptions& given = options.simulation;
      const bool is_taken =
          given.method == SamplingMethod::importance || given.method == SamplingMethod::automatic;
      return simulate(study,
                      {.seed = given.seed,
                       .backend = given.backend,
                       .simd = given.simd,
                       .method = is_taken ? SamplingMethod::sobol : SamplingMethod::importance,
                       .gpu = given.gpu},
                      control);
    });
  }
  for (const Approximation method : approximations_of(model)) {
    methods.emplace_back([&, method] {
      ReliabilityOptions own = options.reliability;
      own.method = method;
      return solve_reliability(study, own, control);
    });
  }
  return methods;
}

}  // namespace

Comparison compare(const Study& study, const ComparisonOptions& options, const Control& control) {
  detail::check(options.pde);
  detail::check(options.quantization);
  detail::check(options.reliability);
  std::optional<Result> users;
  if (options.against) users = read_users_curve(study, *options.against);
  const Study asked = users ? with_times_of(study, *users) : study;

  std::vector<Result> results{simulate(asked, options.simulation, control)};
  bool interrupted = results.front().partial;
  try {
    for (const Method& method : methods_beside_simulation(asked, options, control)) {
      if (!interrupted) interrupted = results.emplace_back(method()).partial;
    }
  } catch (const Interrupted&) {
    interrupted = true;
  }
  if (users) results.push_back(std::move(*users));

  Comparison comparison = detail::judge(std::move(results));
  comparison.partial = interrupted;
  if (interrupted && comparison.verdict != Verdict::disagree)
    comparison.verdict = Verdict::incomplete;
  return comparison;
}

}  // namespace patina

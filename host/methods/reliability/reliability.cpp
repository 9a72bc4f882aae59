#include "host/methods/reliability/reliability.hpp"

#include <cassert>

#include "host/base/parallel.hpp"
#include "host/methods/reliability/approximations.hpp"

namespace patina::detail {
namespace {

using namespace reliability;

Approximate approximation_of(Approximation method, const reliability::StandardLimitState& g,
                             std::string& how) {
  how =
      g.kind == reliability::StandardLimitState::exact ? "exact derivatives" : "finite differences";
  switch (method) {
    case Approximation::cornell: return cornell_index(g, how);
    case Approximation::form: return std::bind_front(first_order, std::cref(g));
    case Approximation::sorm:
      how = "Tvedt's formula, " + how;
      return
          [&g](double time, const ReliabilityOptions& options, const std::vector<Vector>& hints) {
            return second_order(g, time, first_order(g, time, options, hints));
          };
    case Approximation::response_surface:
      how = "SORM on a quadratic";
      return std::bind_front(by_response_surface, std::cref(g));
    case Approximation::phi2:
    case Approximation::phi2_classic: break;
  }
  throw std::logic_error("this method does not work at one time alone");
}

/// The nearest design points at this time and the one before.
std::vector<Vector> hints_around(const std::vector<Instant>& instants, std::size_t point) {
  std::vector<Vector> hints;
  for (const std::size_t i : {point, point - 1}) {
    if (i < instants.size() && !instants[i].points.empty())
      hints.push_back(instants[i].points[0].u);
  }
  return hints;
}

std::vector<Instant> instants_at(const std::vector<double>& times, const Approximate& approximate,
                                 const ReliabilityOptions& options,
                                 const reliability::StandardLimitState& g,
                                 const std::string& task) {
  std::vector<Instant> instants(times.size());
  if (g.kind != reliability::StandardLimitState::costly) {
    parallel_in_rounds(g.control, task, times.size(),
                       [&](std::size_t i) { instants[i] = approximate(times[i], options, {}); });
    return instants;
  }
  // Each time starts from the next one's design point, and its evaluations share the threads.
  for (std::size_t i = times.size(); i-- > 0;) {
    report_progress(g.control, task,
                    1 - static_cast<double>(i + 1) / static_cast<double>(times.size()));
    instants[i] = approximate(times[i], options, hints_around(instants, i + 1));
  }
  return instants;
}

void run_at_each_time(const reliability::StandardLimitState& g, const RandomInputs& inputs,
                      const StudyData& study, const ReliabilityOptions& options, Result& result) {
  const std::vector<double>& times = study.output.times;
  const Approximate approximate = approximation_of(options.method, g, result.details);
  std::vector<Instant> instants = instants_at(times, approximate, options, g, result.method);
  for (std::size_t i = 0; i < times.size(); ++i) {
    result.curve.push_back(point_of(instants[i], times[i], inputs));
    const bool has_point = !instants[i].points.empty();
    const Vector u = has_point ? instants[i].points.front().u : Vector(Vector::Zero(g.dimension));
    if (const auto misuse = g.misuse_at(u, times[i])) {
      instants[i].doubts.push_back((has_point ? "at the design point, " : "at the medians, ") +
                                   *misuse);
      result.converged = false;
    }
  }
  add_doubts(instants, times, study, result);

  if (study.limit_state()->sees_one_time && !inputs.processes.empty()) {
    for (CurvePoint& point : result.curve)
      point.instantaneous_probability = point.failure_probability;
    result.warnings.emplace_back(
        "this is the probability of g <= 0 at each time alone. For that of a first passage, use "
        "--method phi2, or `patina simulate`.");
  } else if (study.limit_state()->has_lifetime) {
    ReliabilityOptions quick = options;
    quick.starts = 1;
    const auto index = [&](double time, std::size_t point) {
      const Instant instant = approximate(time, quick, hints_around(instants, point));
      return std::isnan(instant.beta) ? instant.beta_if_certain : instant.beta;
    };
    add_lifetime(index, study, g.control, result);
  }
}

}  // namespace

void check_reliability(const ComparisonOptions& options) {
  const auto& [method, max_iterations, starts, time_step] = options.reliability;
  if (max_iterations < 1 || starts.value_or(1) < 1)
    throw InputError("a search needs at least one start and one iteration");
  if (!(time_step.value_or(1) > 0 && time_step.value_or(1) < 1e18))
    throw InputError("the time step must be positive and finite");
}

Refusal reliability_refusal(const StudyData& study) {
  if (const LimitStateFacts* const model = study.limit_state()) {
    for (const auto& [name, law] : model->inputs.variables) {
      if (law.kind == LawKind::poisson && is_random(law))
        return "this method takes continuous variables, and " + name +
               " is a count. Use `patina simulate`.";
    }
    return std::nullopt;
  }
  return "this method takes a limit state, and not a PDMP. For a rare failure, use `patina "
         "simulate --method auto`.";
}

bool is_cheap(const StudyData& study, const Method& /*sampler*/) {
  return !study.model->facts.is_costly;
}

bool is_cheap_and_static(const StudyData& study, const Method& sampler) {
  return is_cheap(study, sampler) && study.limit_state()->inputs.processes.empty();
}

bool has_outcrossing_rate(const StudyData& study, const Method& /*sampler*/) {
  const LimitStateFacts& model = *study.limit_state();
  return model.shows_outcrossing &&
         std::ranges::all_of(model.inputs.processes, &Covariance::is_smooth, &Process::covariance);
}

Result run_reliability(const MethodCall& call) {
  assert(!reliability_refusal(call.study));
  const StudyData& study = call.study;
  const ReliabilityOptions& options = call.options.reliability;
  const Control& control = call.control;
  const Stopwatch stopwatch;
  const LimitStateFacts* const given = study.limit_state();
  // Where g sees a process at one time alone, no error of an expansion need come in.
  const RandomInputs inputs = given->sees_one_time ? given->inputs.at_one_time() : given->inputs;
  const auto g = study.view<LimitStateView>()->in_standard_space(inputs, control);
  Result result;
  result.method = method_of(options.method).name;
  result.backend = "host";
  result.is_approximation = true;
  (method_of(options.method).role == MethodRole::bounds ? run_phi2 : run_at_each_time)(
      *g, inputs, study, options, result);
  describe_expansions(inputs, result);
  result.evaluations = g->evaluations();
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail

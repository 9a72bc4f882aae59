#include "patina/patina.hpp"

#include <optional>
#include <utility>

#include "host/api/simulation.hpp"
#include "host/common/control.hpp"
#include "host/common/sort_distinct.hpp"
#include "host/compare/judge.hpp"
#include "host/engine/chain_sampler.hpp"
#include "host/io/checkpoint_file.hpp"
#include "host/io/curve_reader.hpp"
#include "host/io/function_reader.hpp"
#include "host/io/json.hpp"
#include "host/io/text_file.hpp"
#include "host/pde/pde.hpp"
#include "host/quantization/quantization.hpp"
#include "host/reliability/reliability.hpp"
#include "host/sampling/sampling.hpp"
#include "kernels/cuda/cuda_simulator.hpp"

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

bool is_limit_state(const Study& study) { return inputs_of(study.data().model) != nullptr; }

std::vector<Approximation> approximations_of(const detail::ModelSpec& model) {
  using enum Approximation;
  const bool is_smooth = std::ranges::all_of(inputs_of(model)->processes, [](const auto& process) {
    return process.covariance.is_smooth();
  });
  std::vector methods{form};
  if (!is_costly(model)) methods.push_back(sorm);
  if (!is_costly(model) && !has_processes(model)) methods.insert(methods.begin(), cornell);
  if (is_smooth && (has_processes(model) || is_plate(model)))
    methods.insert(methods.end(), {phi2, phi2_classic});
  return methods;
}

using Method = std::function<Result()>;

/// For a limit state the second opinion is a method for rare events, whose paths are its own.
std::vector<Method> methods_beside_simulation(const Study& study, const ComparisonOptions& options,
                                              const Control& control) {
  const detail::ModelSpec& model = study.data().model;
  std::vector<Method> methods;
  if (!is_limit_state(study)) {
    if (!std::holds_alternative<detail::PdmpSpec>(model))
      methods.emplace_back([&] { return solve_pde(study, options.pde, control); });
    methods.emplace_back([&] { return solve_quantization(study, options.quantization, control); });
    return methods;
  }
  if (inputs_of(model)->dimension() > 0) {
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

std::string_view version() { return PATINA_VERSION; }

Result simulate(const Study& study, const SimulationOptions& options, const Control& control) {
  return detail::simulate_in({}, study, options, control);
}

Result detail::simulate_in(RunContext context, const Study& study, const SimulationOptions& options,
                           const Control& control) {
  attach_checkpoint(study.data(), options, context);
  return run_sampling(study.data(), options, control, context);
}

Result solve_pde(const Study& study, const PdeOptions& options, const Control& control) {
  return detail::run_pde(study.data(), options, control);
}

Result solve_quantization(const Study& study, const QuantizationOptions& options,
                          const Control& control) {
  if (is_limit_state(study)) {
    throw InputError(
        study.data().source +
        ": a limit state has no jumps to quantize. Use --method form, or `patina simulate`.");
  }
  const auto chains = detail::sample_jump_chains(study.data(), control);
  if (!options.searches_on_gpu)
    return detail::run_quantization(*chains, study.data().output, options, control);

  const detail::DeviceSearch search = detail::find_devices();
  if (search.devices.empty())
    throw InputError("the search cannot run on a GPU, as " + search.why_none +
                     ". Use --search host.");
  const auto on_gpu = [&](const auto& samples, const auto& grid, std::span<std::uint32_t> cells,
                          const Control&) {
    detail::throw_if_stopped(control);
    find_nearest_on_device(search.devices.front(), samples.values, grid.values, grid.dimension,
                           cells);
  };
  Result result = detail::run_quantization(*chains, study.data().output, options, control, on_gpu);
  result.backend = "cuda", result.details = search.devices.front().name;
  return result;
}

Result solve_reliability(const Study& study, const ReliabilityOptions& options,
                         const Control& control) {
  return detail::run_reliability(study.data(), options, control);
}

Study study_of(const LimitState& limit_state) { return Study(detail::read_function(limit_state)); }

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
  if (interrupted && comparison.verdict == Verdict::agree) comparison.verdict = Verdict::incomplete;
  return comparison;
}

std::string to_json(const Study& study, const Result& result) {
  return detail::result_json(study.data(), result);
}

std::string to_json(const Study& study, const Comparison& comparison) {
  return detail::comparison_json(study.data(), comparison);
}

}  // namespace patina

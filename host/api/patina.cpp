#include "patina/patina.hpp"

#include "host/api/simulation.hpp"
#include "host/base/control.hpp"
#include "host/engine/checkpoint_file.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/pilot.hpp"
#include "host/methods/pde/pde.hpp"
#include "host/methods/quantization/quantization.hpp"
#include "host/methods/reliability/reliability.hpp"
#include "host/methods/sampling/sampling.hpp"
#include "host/models/limit_state/function_reader.hpp"
#include "host/output/json.hpp"
#include "kernels/cuda/cuda_simulator.hpp"

namespace patina {
namespace {

Result quantize(const detail::StudyData& study, const QuantizationOptions& options,
                const Control& control) {
  const auto chains = study.view<detail::ChainView>()->jump_chains(
      study.output, run_pilot_on_cpu(study).stays_per_path, control);
  if (!options.searches_on_gpu)
    return detail::run_quantization(*chains, study.output, options, control);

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
  Result result = detail::run_quantization(*chains, study.output, options, control, on_gpu);
  result.backend = "cuda", result.details = search.devices.front().name;
  return result;
}

}  // namespace

std::string_view version() { return PATINA_VERSION; }

Result simulate(const Study& study, const SimulationOptions& options, const Control& control) {
  return detail::simulate_in({}, study, options, control);
}

Result detail::simulate_in(RunContext context, const Study& study, const SimulationOptions& options,
                           const Control& control) {
  StudyData data = study.data();
  const std::vector<std::string> warnings = attach_checkpoint(data, options, context);
  Result result = run_sampling(data, options, control, context);
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  return result;
}

Result solve_pde(const Study& study, const PdeOptions& options, const Control& control) {
  return detail::run_pde(study.data(), options, control);
}

Result solve_quantization(const Study& study, const QuantizationOptions& options,
                          const Control& control) {
  if (study.data().view<detail::ChainView>() == nullptr) {
    throw InputError(
        study.data().source +
        ": a limit state has no jumps to quantize. Use --method form, or `patina simulate`.");
  }
  const detail::Numerics numerics = detail::numerics_in_double(study.data(), {}, control);
  Result result = quantize(with_arithmetic(study.data(), numerics.arithmetic), options, control);
  numerics.add_to(result, study.data().output);
  return result;
}

Result solve_reliability(const Study& study, const ReliabilityOptions& options,
                         const Control& control) {
  return detail::run_reliability(study.data(), options, control);
}

Study study_of(const LimitState& limit_state) { return Study(detail::read_function(limit_state)); }

std::string to_json(const Study& study, const Result& result) {
  return detail::result_json(study.data(), result);
}

std::string to_json(const Study& study, const Comparison& comparison) {
  return detail::comparison_json(study.data(), comparison);
}

}  // namespace patina

// Quantization of a study's model: its chains, its arithmetic, and where to search.
#include <fmt/format.h>

#include <cassert>

#include "host/base/control.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/pilot.hpp"
#include "host/methods/quantization/quantization.hpp"

namespace patina::detail {
namespace {

Result quantize(const StudyData& study, const QuantizationOptions& options,
                const Control& control) {
  const auto chains = study.view<ChainView>()->jump_chains(
      study.output, run_pilot_on_cpu(study).stays_per_path, control);
  if (!options.searches_on_gpu) return run_quantization(*chains, study.output, options, control);

  const DeviceSearch search = find_devices();
  if (search.devices.empty())
    throw InputError("the search cannot run on a GPU, as " + search.why_none +
                     ". Use --search host.");
  const auto on_gpu = [&](const auto& samples, const auto& grid, std::span<std::uint32_t> cells,
                          const Control&) {
    throw_if_stopped(control);
    find_nearest_on_device(search.devices.front(), samples.values, grid.values, grid.dimension,
                           cells);
  };
  Result result = run_quantization(*chains, study.output, options, control, on_gpu);
  result.backend = "cuda", result.details = search.devices.front().name;
  return result;
}

}  // namespace

void check_quantization(const ComparisonOptions& options) { check(options.quantization); }

Refusal quantization_refusal(const StudyData& study) {
  if (study.model->facts.is_too_wide_for_grids)
    return "this model has too many variables to quantize. Use `patina simulate`.";
  if (study.view<ChainView>() != nullptr) return std::nullopt;
  if (study.limit_state() == nullptr)
    return "this model has no jumps to quantize. Use `patina simulate`.";
  return "a limit state has no jumps to quantize. Use --method form, or `patina simulate`.";
}

Result solve_by_quantization(const MethodCall& call) {
  assert(!quantization_refusal(call.study));
  const Numerics numerics = numerics_in_double(call.study, {}, call.control);
  Result result = quantize(with_arithmetic(call.study, numerics.arithmetic),
                           call.options.quantization, call.control);
  numerics.add_to(result, call.study.output);
  return result;
}

std::string describe_grids(const Result& result) {
  return fmt::format("{} grids of {} points, from {} chains", result.sizes.at("grids"),
                     fmt::group_digits(result.sizes.at("points")),
                     fmt::group_digits(result.sizes.at("chains")));
}

}  // namespace patina::detail

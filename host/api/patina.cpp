#include "patina/patina.hpp"
#include "host/analyses/compare.hpp"
#include "host/models/limit_state/black_box_model.hpp"

namespace patina {

std::string_view version() { return PATINA_VERSION; }

Result simulate(const Study& study, const SimulationOptions& options, const Control& control) {
  return run_method(detail::method_of(options.method), {study.data(), {options}, control});
}

Result solve_pde(const Study& study, const PdeOptions& options, const Control& control) {
  return run_method(*detail::find_method("pde"), {study.data(), {.pde = options}, control});
}

Result solve_quantization(const Study& study, const QuantizationOptions& options,
                          const Control& control) {
  return run_method(*detail::find_method("quantization"),
                    {study.data(), {.quantization = options}, control});
}

Result solve_reliability(const Study& study, const ReliabilityOptions& options,
                         const Control& control) {
  return run_method(detail::method_of(options.method),
                    {study.data(), {.reliability = options}, control});
}

Comparison compare(const Study& study, const ComparisonOptions& options, const Control& control) {
  return compare_methods(detail::method_of(options.simulation.method),
                         {study.data(), options, control});
}

Study study_of(const LimitState& limit_state) { return Study(detail::read_function(limit_state)); }

}  // namespace patina

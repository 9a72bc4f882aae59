// The methods, in the order in which they are offered and compared.
#include "host/methods/method.hpp"
#include "host/methods/pde/pde.hpp"
#include "host/methods/quantization/quantization.hpp"
#include "host/methods/reliability/reliability.hpp"
#include "host/methods/sampling/sampling.hpp"

namespace patina::detail {
namespace {

using enum MethodRole;

bool always(const StudyData& /*study*/, const Method& /*sampler*/) { return true; }

Method approximating(Approximation method, std::string_view name, MethodRole role,
                     std::string_view summary,
                     decltype(Method::is_compared) is_compared = nullptr) {
  Method row{name,
             role,
             summary,
             run_reliability,
             reliability_refusal,
             is_compared,
             {"--max-iterations", "--starts"},
             check_reliability};
  if (role == bounds) row.options.emplace_back("--time-step");
  row.approximation = method;
  return row;
}

std::vector<Method> samplers() {
  return {{.name = "monte-carlo",
           .role = sampler,
           .summary = "Independent paths; for probabilities down to about 1e-6",
           .run = run_plain_paths,
           .sampling = SamplingMethod::monte_carlo,
           .is_shared = true},
          {.name = "sobol",
           .role = sampler,
           .summary = "Quasi-Monte Carlo; for costly paths with few random inputs",
           .run = run_in_replicates,
           .is_compared = is_second_to_importance,
           .sampling = SamplingMethod::sobol},
          {.name = "stratified",
           .role = sampler,
           .summary = "Latin hypercubes; for inputs whose effects add up",
           .run = run_in_replicates,
           .sampling = SamplingMethod::stratified},
          {.name = "array-rqmc",
           .role = sampler,
           .summary = "Quasi-Monte Carlo on sorted paths; for a sharp mean life or curve",
           .run = run_in_arrays,
           .refusal = array_refusal,
           .sampling = SamplingMethod::array_rqmc,
           .is_shared = true},
          {.name = "importance",
           .role = sampler,
           .summary = "Importance sampling; for rare failures",
           .run = run_for_rare_events,
           .refusal = rare_event_refusal,
           .is_compared = is_second_to_plain_paths,
           .sampling = SamplingMethod::importance,
           .is_shared = true},
          {.name = "directional",
           .role = sampler,
           .summary = "Directional simulation; for rare failures with up to about seven variables",
           .run = run_for_rare_events,
           .refusal = directional_refusal,
           .sampling = SamplingMethod::directional},
          {.name = "subset",
           .role = sampler,
           .summary = "Subset simulation; for rare failures of any shape, at more cost",
           .run = run_for_rare_events,
           .refusal = rare_event_refusal,
           .sampling = SamplingMethod::subset,
           .is_shared = true},
          {.name = "splitting",
           .role = sampler,
           .summary = "Copies the paths that near failure; for rare failures of a process",
           .run = run_for_rare_events,
           .refusal = splitting_refusal,
           .sampling = SamplingMethod::splitting,
           .is_shared = true},
          {.name = "auto",
           .role = sampler,
           .summary =
               "Chooses among `monte-carlo`, `array-rqmc`, `importance`, `subset` and `splitting`",
           .run = run_chosen_sampler,
           .sampling = SamplingMethod::automatic,
           .is_shared = true}};
}

std::vector<Method> all_methods() {
  std::vector<Method> table{
      {.name = "pde",
       .role = solver,
       .summary = "Solves the partial differential equations of the state's distribution",
       .run = run_pde,
       .refusal = pde_refusal,
       .is_compared = always,
       .options = {"--tolerance", "--remaining-life"},
       .check = check_pde},
      {.name = "quantization",
       .role = solver,
       .summary = "Replaces the process by a finite Markov chain, and solves that",
       .run = solve_by_quantization,
       .refusal = quantization_refusal,
       .is_compared = always,
       .options = {"--points", "--search"},
       .check = check_quantization,
       .judges_users_curve = false,
       .how_found = describe_grids},
      approximating(Approximation::cornell, "cornell", approximation,
                    "Cornell's index, the mean of `g` over its sd; poor in a tail",
                    is_cheap_and_static),
      approximating(Approximation::form, "form", approximation,
                    "The first-order reliability method; for a nearly flat limit state", always),
      approximating(Approximation::sorm, "sorm", approximation,
                    "The second-order reliability method; for a smooth one", is_cheap),
      approximating(Approximation::response_surface, "response-surface", approximation,
                    "SORM on a fitted quadratic; for a costly or noisy `g`"),
      approximating(Approximation::phi2, "phi2", bounds,
                    "Outcrossing rates, and bounds on first failure under a fluctuating load",
                    has_outcrossing_rate),
      approximating(Approximation::phi2_classic, "phi2-classic", bounds,
                    "The same by a finite difference in time", has_outcrossing_rate)};
  const std::vector<Method> first = samplers();
  table.insert(table.begin(), first.begin(), first.end());
  return table;
}

}  // namespace

std::vector<Method>& methods() {
  static std::vector<Method> table = all_methods();
  return table;
}

}  // namespace patina::detail

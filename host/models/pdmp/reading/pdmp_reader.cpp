// Reads kind = "pdmp".
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "host/models/pdmp/accuracy/stiffness.hpp"
#include "host/models/pdmp/pdmp_model.hpp"
#include "host/models/pdmp/reading/further_tables.hpp"
#include "host/models/pdmp/reading/jump_reader.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

constexpr std::array<std::string_view, 3> integrator_names{"auto", "dormand-prince", "rosenbrock"};

// Together they stay below 2^23, the most that single precision counts draws to.
constexpr std::int64_t most_jumps = 1'000'000, most_steps = 5'000'000;

void read_settings(const Field& model, PdmpSpec& spec) {
  if (const auto tolerance = model.find("tolerance")) {
    spec.tolerance = tolerance->positive();
    spec.tolerance_is_given = true;
    if (spec.tolerance < 1e-13 || spec.tolerance > 0.01)
      tolerance->reject("is out of range", "Give a relative error from 1e-13 to 0.01.");
  }
  if (const auto absolute = model.find("absolute_tolerance"))
    spec.absolute_tolerance = absolute->of_any_size().non_negative();
  if (const auto integrator = model.find("integrator"))
    spec.integrator = static_cast<Integrator>(integrator->choice(integrator_names));
  if (model.find("components")) {
    spec.max_jumps = most_jumps, spec.max_steps = most_steps;
    spec.may_be_costly = true;
  }
  if (const auto jumps = model.find("max_jumps"))
    spec.max_jumps = jumps->whole_number(1, most_jumps);
  if (const auto steps = model.find("max_steps"))
    spec.max_steps = steps->whole_number(1, most_steps);
}

std::shared_ptr<const StudyModel> read_pdmp_study(const Field& model, const Field& file,
                                                  StudyData& study) {
  PdmpSpec spec = read_pdmp(model, file);
  const bool has_other_use = file.find("fit") || file.find("prediction") || has_actions(file);
  if (spec.failures.empty() && !study.output.horizon && !has_other_use)
    model.reject_missing("failure",
                         R"(failure = { worn = "y >= 10" }. Or else set output.horizon)");
  if (!spec.open_values.empty()) return std::make_shared<PdmpModel>(spec);  // only for its paths
  std::ranges::copy(likely_slips(spec), std::back_inserter(study.warnings));
  if (spec.integrator == Integrator::automatic && formula::is_stiff(spec, study.output))
    spec.integrator = Integrator::rosenbrock;
  spec.may_be_costly = spec.may_be_costly || spec.integrator == Integrator::rosenbrock;
  return std::make_shared<PdmpModel>(spec);
}

}  // namespace

ModelKind pdmp_kind() {
  return {"pdmp",
          {"parameters", "state", "derivative", "flow", "failure", "jump", "damage", "components",
           "tables", "functions", "extrapolate", "correlation", "integrator", "tolerance",
           "absolute_tolerance", "max_jumps", "max_steps"},
          read_pdmp_study,
          read_pdmp};
}

PdmpSpec read_pdmp(const Field& model, const Field& file, const FurtherReader& further) {
  FormulaReader formulas(model, {"t", "s"});
  PdmpSpec& spec = formulas.spec;
  System system(model, formulas);
  read_initial_values(model, system, formulas);
  formulas.reads_time = false;
  read_motions(model, system, formulas);
  JumpReader jumps(system, formulas);
  if (const auto failures = model.find("failure")) jumps.read_failures(*failures);
  jumps.read_jumps(model, nullptr);
  for (const Component& component : system.components)
    jumps.read_jumps(component.field, &component);
  if (const auto damage = model.find("damage"))
    spec.damage = formulas.keep_in_range(formulas.read(*damage, formulas.names));

  // A rule sees no clock, and the time may tell it something of one.
  const bool has_clocks =
      std::ranges::count(spec.variables, PdmpSpec::Variable::clock, &PdmpSpec::Variable::role) > 0;
  spec.uses_time = spec.uses_time || formulas.reads_time || (has_clocks && spec.damage);
  system.count_for_output();
  formulas.read_observed(file, [&](const std::string& label) { return system.tally_of(label); });
  if (further) further(model, formulas, jumps);
  jumps.finish();
  settle_initial_values(formulas);
  read_settings(model, spec);
  formulas.finish(true);
  return spec;
}

PdmpSpec parse_pdmp(const std::string& model, const std::string& source) {
  const toml::table table = toml::parse(model);
  return read_pdmp({table, source}, {table, source});
}

}  // namespace patina::detail

#include "host/models/corrosion/corrosion_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/models/corrosion/pde/corrosion_pde.hpp"
#include "host/output/csv.hpp"
#include "host/study/model_fields.hpp"

namespace patina::detail {

CorrosionModel::CorrosionModel(const CorrosionSpec& its_spec)
    : BuiltInModel({fmt::format("corrosion in {}, {} clock",
                                counted(its_spec.environments.size(), "environment"),
                                clock_names.at(static_cast<std::size_t>(its_spec.clock)))}),
      spec(its_spec) {}

void CorrosionModel::list_fields(ModelFields& fields) const {
  fields.add("kind", "corrosion");
  fields.add("threshold", spec.threshold);
  fields.add("clock", clock_names.at(static_cast<std::size_t>(spec.clock)));
  fields.add("protection", spec.protection);
  fields.add_list("environment", spec.environments.size(), [&](std::size_t i) {
    const auto& [name, mean_stay, transition_time, rate] = spec.environments[i];
    fields.add_label("name", name);
    fields.add("mean_stay", mean_stay);
    fields.add("transition_time", transition_time);
    fields.add("rate", rate);
  });
}

TraceLabels CorrosionModel::trace_labels() const {
  return {{"loss"}, {{0, "loss"}}, "environment", state_axes().modes};
}

StateAxes CorrosionModel::state_axes() const {
  const bool has_clock = spec.clock != Clock::per_stay;
  StateAxes axes{"environment",
                 {},
                 {{"loss", true, 0, spec.threshold},
                  {"rate", true},
                  {"coating_left", false},
                  {.name = "clock", .is_required = has_clock, .is_used = has_clock}}};
  for (const Environment& environment : spec.environments) axes.modes.push_back(environment.name);
  return axes;
}

std::unique_ptr<pde::Solver> CorrosionModel::pde_solver(const Control& control) const {
  return pde::make_solver(spec, control);
}

/// Its quadrature takes no tabulated or Poisson law.
bool CorrosionAsFormulas::has_pde_solver() const {
  const CorrosionSpec& spec = built_in_.spec;
  return spec.protection.is_smooth() &&
         std::ranges::all_of(spec.environments, &Law::is_smooth, &Environment::rate);
}

std::string CorrosionAsFormulas::remaining_life_csv(const PdeOptions& options,
                                                    const Control& control) const {
  if (!has_pde_solver())
    throw InputError("--remaining-life takes no tabulated or Poisson law. Leave it out.");
  return built_in_.remaining_life_csv(options, control);
}

std::string CorrosionModel::remaining_life_csv(const PdeOptions& options,
                                               const Control& control) const {
  std::string text = "environment,clock,loss,mean_remaining_life,error,format\n";
  for (const RemainingLife& row : remaining_life_table(spec, options, control)) {
    text += fmt::format("{},{},{},{},{}\n", text_cell(spec.environments[row.environment].name),
                        row.clock, row.loss, two_cells(row.life), csv_format);
  }
  return text;
}

}  // namespace patina::detail

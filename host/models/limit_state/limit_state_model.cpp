#include "host/models/limit_state/limit_state_model.hpp"

#include <fmt/format.h>

#include "host/base/words.hpp"
#include "host/models/pdmp/formula_paths.hpp"

namespace patina::detail {

LimitStateModel::LimitStateModel(const LimitStateSpec& parts, const PdmpSpec& paths)
    : FormulaModel(paths, "a limit state of " + counted(parts.inputs.variables.size(), "variable")),
      parts_(parts),
      limit_state_{parts.inputs, true, paths.uses_time, !parts.inputs.processes.empty()} {
  const std::size_t processes = parts.inputs.processes.size();
  if (processes == 0) return;
  facts.description += fmt::format(" and {} process{}", processes, processes == 1 ? "" : "es");
  facts.is_tied_to_times = true;
}

const PdmpSpec& LimitStateModel::simulated() const {
  for (std::size_t i = parts_.inputs.variables.size();
       const Process& process : parts_.inputs.processes) {
    const std::string& place = spec_.variables[i++].initial.place;
    if (process.expansion) continue;
    throw InputError(place +
                     ": the times span too many of its correlation lengths to simulate it. Give "
                     "output.times that end sooner, or use `patina solve --method phi2`.");
  }
  return spec_;
}

PdmpSpec LimitStateModel::redrawn(formula::Draws kind, std::span<const double> frozen_times) const {
  PdmpSpec spec = simulated();
  const auto graph = std::make_shared<formula::Graph>(*spec.graph);
  draw_inputs(*graph, kind, parts_, spec, frozen_times);
  spec.graph = graph;
  return spec;
}

Runnable LimitStateModel::as_limit_state(Runnable model) const {
  if (!parts_.inputs.processes.empty()) model.default_paths /= 10;
  model.has_lifetime = spec_.uses_time;
  return model;
}

Runnable LimitStateModel::runnable(const Output& output, Precision precision) const {
  return as_limit_state(FormulaModel::runnable(output, precision));
}

/// It has no ODEs, so double precision leaves nothing to choose.
Numerics LimitStateModel::choose_numerics(const Output& output, const SimulationOptions& options,
                                          const Control& control, double tolerance) const {
  if (options.precision == Precision::float64) return {{Precision::float64}};
  return FormulaModel::choose_numerics(output, options, control, tolerance);
}

std::unique_ptr<sampling::FailureScores> LimitStateModel::scores(const StudyData& study,
                                                                 const SimulationOptions& options,
                                                                 const Control& control) const {
  return sampling::scores_on_engine(
      as_limit_state(formulas_with_margins(redrawn(formula::Draws::normal))), true, study, options,
      control);
}

std::optional<Runnable> LimitStateModel::frozen_at(std::span<const double> times,
                                                   Precision precision) const {
  if (parts_.inputs.processes.empty()) return std::nullopt;
  return as_limit_state(runnable_formulas(redrawn(formula::Draws::uniform, times), {}, precision));
}

}  // namespace patina::detail

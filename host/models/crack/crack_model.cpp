#include "host/models/crack/crack_model.hpp"

#include <fmt/format.h>

#include "host/base/words.hpp"
#include "host/models/crack/pde/crack_pde.hpp"
#include "host/study/model_fields.hpp"

namespace patina::detail {
namespace {

void list_jump_rule(const JumpRule& rule, const CrackSpec& spec, ModelFields& fields) {
  fields.add("from", rule.from);
  fields.add("rate", rule.rate);
  Json by_name;
  std::vector by_number{static_cast<double>(rule.to.size())};
  for (const auto& [next, weight] : rule.to) {
    by_name[spec.modes[next].name] = weight;
    by_number.insert(by_number.end(), {static_cast<double>(next), weight});
  }
  fields.add("to", by_name, by_number);
}

Json misfit_json(const Misfit& misfit) {
  Json json{{"scatter", misfit.scatter}, {"correction", misfit.correction}};
  if (misfit.measurement_error) json["measurement_error"] = *misfit.measurement_error;
  if (misfit.specimens) json["specimens"] = *misfit.specimens;
  if (misfit.starts_at_first_reading) json["start"] = start_names[1];
  if (!misfit.life_lines.lines.empty()) json["life_lines"]["model"] = misfit.life_lines.model;
  for (const auto& [length, cycles, spread, remaining, slope, scatter] : misfit.life_lines.lines)
    json["life_lines"]["lines"].push_back({length, cycles, spread, remaining, slope, scatter});
  return json;
}

}  // namespace

// Its tables scatter its outcomes over the draws.
CrackModel::CrackModel(const CrackSpec& its_spec)
    : BuiltInModel({.description = fmt::format("a crack from {:g} to {:g} mm, in {}",
                                               its_spec.initial_length, its_spec.critical_length,
                                               counted(its_spec.modes.size(), "mode")),
                    .is_smooth_in_draws = false}),
      spec(its_spec) {}

void CrackModel::list_fields(ModelFields& fields) const {
  fields.add("kind", "crack");
  fields.add("stress_range", spec.plate.stress_range);
  fields.add("width", spec.plate.width);
  fields.add("initial_length", spec.initial_length);
  fields.add("critical_length", spec.critical_length);
  fields.add_list("mode", spec.modes.size(), [&](std::size_t i) {
    const CrackMode& mode = spec.modes[i];
    fields.add_label("name", mode.name);
    fields.add("m", mode.law.m);
    fields.add("ln_c", mode.law.ln_c);
    fields.add("initial", mode.initial);
    fields.add_list("jumps", mode.jumps.size(),
                    [&](std::size_t k) { list_jump_rule(mode.jumps[k], spec, fields); });
  });
  if (misfit) fields.own_tables["prediction"] = misfit_json(*misfit);
}

TraceLabels CrackModel::trace_labels() const {
  return {{"length"}, {{0, "crack length (mm)"}}, "mode", state_axes().modes};
}

StateAxes CrackModel::state_axes() const {
  StateAxes axes{"mode", {}, {{"length", true, spec.initial_length, spec.critical_length}}};
  for (const CrackMode& mode : spec.modes) axes.modes.push_back(mode.name);
  return axes;
}

std::unique_ptr<pde::Solver> CrackModel::pde_solver(const Control& control) const {
  return pde::make_solver(spec, control);
}

}  // namespace patina::detail

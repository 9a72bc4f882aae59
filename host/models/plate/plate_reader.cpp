// Reads kind = "plate".
#include <fmt/format.h>

#include "host/models/limit_state/inputs_reader.hpp"
#include "host/models/plate/plate_model.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

RandomInputs read_plate_inputs(const Field& model, std::optional<double> span) {
  const Field given = model.require("variables", "variables.pit_depth = 0.5");
  given.allow_only({plate_input_names.begin(), plate_input_names.end()});
  NamedFields variables, processes;
  if (const auto table = model.find("processes")) {
    table->allow_only({"load"});
    processes = table->entries();
    if (const auto twice = given.find("load"); twice && !processes.empty())
      twice->reject("the load is a process too", "Keep one of them.");
  }
  for (const std::string_view name :
       std::span(plate_input_names).first(plate_input_names.size() - processes.size()))
    variables.emplace_back(
        name,
        given.require(name, fmt::format(R"({} = {{ law = "normal", mean = 1, sd = 0.1 }})", name)));

  RandomInputs inputs = read_inputs(model, variables, processes, span);
  for (const PlateInput input : {pit_half_length, pit_half_width, strain_limit, yield_stress}) {
    if (!(quantile(inputs.variables[input].law, 0.5) > 0))
      variables[input].second.reject("is not positive at its median", "Check its law.");
  }
  if (!processes.empty() && !inputs.processes.front().expansion)
    processes.front().second.reject("is too short for the span of the times",
                                    "Give an order, or a longer length.");
  return inputs;
}

std::shared_ptr<const StudyModel> read_plate(const Field& field, const Field& file,
                                             StudyData& study) {
  const std::optional<double> span = last_time_of(study.output);
  if (!span) field.reject("a plate needs the times of interest", "Add output.times.");
  const auto positive = [&](const char* key, double example) {
    return field.require(key, fmt::format("{} = {}", key, example)).positive();
  };
  PlateSpec spec{
      .length = positive("length", 10),
      .width = positive("width", 5),
      .thickness = positive("thickness", 0.75),
      .young = positive("young_modulus", 210000),
      .poisson = field.require("poisson_ratio", "poisson_ratio = 0.3").non_negative(),
      .hardening = field.require("hardening_modulus", "hardening_modulus = 2000").non_negative(),
      .transition_time = positive("transition_time", 10),
      .depth_time = positive("depth_time", 15)};
  if (spec.poisson > 0.5)
    field.require("poisson_ratio", "").reject("is above 0.5", "Steel's is 0.3.");
  if (const auto refinement = field.find("refinement"))
    spec.refinement = static_cast<int>(refinement->whole_number(1, 16));
  if (const auto steps = field.find("corrosion_steps"))
    spec.corrosion_steps = static_cast<int>(steps->whole_number(1, 1000));

  const RandomInputs inputs = read_plate_inputs(field, span);
  if (const auto plan = file.find("maintenance"))
    plan->reject("a plate has no jumps to act on", "Remove this table.");
  study.output.horizon = span;
  if (study.output.times.empty()) study.output.times = {*span};
  Json json = json_of_field(field);
  json["refinement"] = spec.refinement;
  json["corrosion_steps"] = spec.corrosion_steps;
  return plate_model(spec, inputs, json.dump());
}

}  // namespace

ModelKind plate_kind() {
  return {"plate",
          {"length", "width", "thickness", "young_modulus", "poisson_ratio", "hardening_modulus",
           "transition_time", "depth_time", "refinement", "corrosion_steps", "variables",
           "correlation", "processes"},
          read_plate};
}

}  // namespace patina::detail

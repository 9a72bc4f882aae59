#include <fmt/format.h>

#include <algorithm>

#include "host/models/corrosion/corrosion_model.hpp"
#include "host/models/shared/law_reader.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

Environment read_environment(const Field& field, std::size_t number) {
  field.allow_only({"name", "mean_stay", "transition_time", "rate"});
  const auto name = field.find("name");
  return {name ? name->text() : fmt::format("environment {}", number),
          field.require("mean_stay", "mean_stay = 17520").positive(),
          field.require("transition_time", "transition_time = 30000 (0 for none)").non_negative(),
          read_non_negative_law(
              field.require("rate", "rate = { law = \"uniform\", lower = 1e-6, upper = 1e-5 }"))};
}

CorrosionSpec read_corrosion_spec(const Field& field) {
  CorrosionSpec model;
  model.threshold = field.require("threshold", "threshold = 0.2").positive();
  if (const auto clock = field.find("clock")) {
    model.clock = static_cast<Clock>(clock->choice(clock_names));
  }
  model.protection = read_non_negative_law(field.require(
      "protection", "protection = { law = \"weibull\", shape = 2.5, scale = 11800 } (0 for none)"));

  const Field environments = field.require("environment", "[[model.environment]]");
  for (const Field& item : environments.items()) {
    model.environments.push_back(read_environment(item, model.environments.size() + 1));
  }
  if (model.environments.empty()) environments.reject("is empty", "Add a [[model.environment]].");
  const auto is_harmless = [](const Environment& here) { return quantile(here.rate, 0.5) <= 0; };
  if (std::ranges::all_of(model.environments, is_harmless)) {
    environments.items()
        .front()
        .require("rate", "")
        .reject("the rate is 0 in every environment, so this model can never fail",
                "Give at least one a positive rate.");
  }
  return model;
}

PdmpSpec read_corrosion_formulas(const Field& field, const Field& file,
                                 const FurtherReader& further) {
  const toml::table table = toml::parse(formulas_text(read_corrosion_spec(field)));
  const std::string source = formulas_source;
  return read_pdmp({table, source}, file, further);
}

std::shared_ptr<const StudyModel> read_corrosion(const Field& field, const Field& /*file*/,
                                                 StudyData& /*study*/) {
  const CorrosionSpec model = read_corrosion_spec(field);
  if (model.protection.is_elementary() &&
      std::ranges::all_of(model.environments, &Law::is_elementary, &Environment::rate))
    return std::make_shared<CorrosionModel>(model);
  return std::make_shared<CorrosionAsFormulas>(model);
}

}  // namespace

ModelKind corrosion_kind() {
  return {"corrosion",
          {"threshold", "clock", "protection", "environment"},
          read_corrosion,
          read_corrosion_formulas};
}

}  // namespace patina::detail

// Reads a limit state that is written in C++, with the checks of a study file.
#include <fmt/format.h>

#include <algorithm>
#include <sstream>

#include "host/base/sort_distinct.hpp"
#include "host/models/limit_state/black_box_model.hpp"
#include "host/models/limit_state/inputs_reader.hpp"
#include "host/study/pdmp_spec.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

toml::table table_of(const LimitState& given) {
  toml::table variables;
  toml::array names, matrix;
  for (const auto& [name, law, parameters] : given.variables) {
    toml::table entry{{"law", law}};
    for (const auto& [key, value] : parameters) entry.insert(key, value);
    if (!variables.insert(name, entry).second)
      throw InputError(fmt::format("two variables are called \"{}\". Rename one.", name));
    names.push_back(name);
  }
  toml::table model{{"kind", "limit-state"}, {"variables", variables}};
  for (const std::vector<double>& row : given.correlation) {
    toml::array values;
    values.insert(values.end(), row.begin(), row.end());
    matrix.push_back(values);
  }
  if (!matrix.empty())
    model.insert("correlation", toml::table{{"variables", names}, {"matrix", matrix}});
  return model;
}

}  // namespace

StudyData read_function(const LimitState& given) {
  if (!given.g) throw InputError("the limit state has no function `g`");
  if (given.variables.empty() || given.variables.size() > max_variables)
    throw InputError(fmt::format("a limit state has from 1 to {} variables", max_variables));
  if (given.times.size() > max_output_times ||
      !std::ranges::all_of(given.times, [](double time) { return time >= 0 && time <= 1e18; }))
    throw InputError(
        fmt::format("a limit state has up to {} times, each from 0 to 1e18", max_output_times));

  StudyData study;
  study.source = "the limit state";
  const toml::table table = table_of(given);
  const Field model(table, study.source);
  NamedFields variables;
  for (const RandomVariable& variable : given.variables)
    variables.emplace_back(variable.name,
                           model.require("variables", "").require(variable.name, ""));
  std::ostringstream json;
  json << toml::json_formatter(table);
  const auto g = [own = given.g](const Realisation& inputs, double time) {
    return own(inputs.values(time), time);
  };
  study.model =
      std::make_shared<BlackBoxModel>(BlackBox{read_inputs(model, variables), g, given.is_costly},
                                      "a limit state in C++", json.str());
  study.output.times = given.times.empty() ? std::vector{0.0} : given.times;
  sort_distinct(study.output.times);
  study.output.horizon = study.output.times.back();
  return study;
}

}  // namespace patina::detail

#include "host/inference/measured_study.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "host/base/toml/apply_setting.hpp"
#include "host/models/shared/points_reader.hpp"
#include "host/models/study_reader.hpp"
#include "host/models/study_table.hpp"
#include "patina/error.hpp"

namespace patina::detail {

MeasuredStudy::MeasuredStudy(Text text, std::string source, std::vector<Setting> settings)
    : data(read_study(text, source, settings)),
      text_(std::move(text)),
      settings_(std::move(settings)) {
  const toml::table whole = table();
  auto inspected = read_inspected_model({whole, data.source});
  if (!inspected) {
    throw InputError(std::move(source) +
                     R"(: this takes a PDMP. Write the model as formulas, with kind = "pdmp".)");
  }
  model = std::move(*inspected);
  model.spec.integrator = data.view<FormulaView>()->formulas().integrator;
}

MeasuredStudy MeasuredStudy::with(std::span<const Setting> more) const {
  std::vector<Setting> settings = settings_;
  settings.insert(settings.end(), more.begin(), more.end());
  MeasuredStudy changed(text_, source(), settings);
  if (data.output.times_are_defaults) changed.data.output = data.output;
  return changed;
}

toml::table MeasuredStudy::table() const {
  toml::table whole = parse_toml(text_, source());
  for (const Setting& setting : settings_) apply_setting(setting, whole);
  inline_table_files(whole, source());
  return whole;
}

InspectedModel MeasuredStudy::open(std::span<const OpenKey> keys, bool correlates) const {
  if (keys.empty()) return model;
  toml::table whole = table();
  toml::array list;
  for (const auto& [key, form] : keys) {
    const Setting setting{key, fmt::format(fmt::runtime(form), open_name(list.size())), source()};
    if (find_setting(setting, whole) == nullptr && !key.starts_with("prediction."))
      throw InputError(fmt::format("{}: it has no {}. Check the table's headings.", source(), key));
    apply_setting(setting, whole);
    list.push_back(toml::array{1, 0});
  }
  toml::table& own = *whole["model"].as_table();
  own.insert(open_key, std::move(list));
  if (!correlates) own.erase("correlation");
  try {
    InspectedModel opened = read_inspected_model({whole, source()}).value_or(model);
    opened.spec.integrator = model.spec.integrator;
    return opened;
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("a number that is unknown, or that the table sets, stands where the model "
                    "needs a constant. {}",
                    error.what()));
  }
}

Vocabulary MeasuredStudy::vocabulary() const {
  Vocabulary words{model.observed ? model.observed->text : "reading", data.time_unit, model.unit,
                   variants_of(text_, source(), settings_)->parameter_keys()};
  const toml::table whole = table();
  if (const toml::array* const unknown = whole["fit"]["unknown"].as_array()) {
    for (const toml::node& name : *unknown) words.parameters.erase(name.value_or(""));
  }
  for (const PdmpSpec::Jump& repair : model.repairs) words.jumps.push_back(repair.name);
  return words;
}

void MeasuredStudy::check(const Records& records, bool needs_error) const {
  const auto refuse = [&](std::string_view what, std::string_view line) {
    throw InputError(fmt::format("{}: {}. Add to the table [prediction] of {} a line such as: {}",
                                 records.source, what, source(), line));
  };
  const bool has_readings = records.readings() > 0;
  if (has_readings && !model.observed)
    refuse("the study does not say what its readings measure", R"(observed = "a")");
  if (has_readings && needs_error && !model.error)
    refuse("the study does not say how exact its readings are", "measurement_error = 0.1");
  if (records.count(Sighting::not_found) > 0 && !model.detection) {
    refuse(
        "an inspection found nothing, but in the study each finds what is there. Write a "
        "limit such as <2 in place of ND; or state the chance of a find",
        R"x(detection = "1 - exp(-a / 8)")x");
  }
  for (const std::string& name : records.repairs) {
    if (name != replacement && std::ranges::count(model.repairs, name, &PdmpSpec::Jump::name) == 0)
      refuse("the study does not say what a repair does", "repair = { set = { a = 1 } }");
  }
}

}  // namespace patina::detail

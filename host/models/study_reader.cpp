#include "host/models/study_reader.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "host/base/sort_distinct.hpp"
#include "host/base/toml/apply_setting.hpp"
#include "host/base/toml/field.hpp"
#include "host/models/pdmp/reading/further_tables.hpp"
#include "host/models/shared/model_kind.hpp"
#include "host/models/shared/points_reader.hpp"
#include "host/models/study_table.hpp"
#include "host/study/pdmp_spec.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

std::string_view line_of(std::string_view text, std::size_t number) {
  for (; number > 1; --number) text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
  return text.substr(0, std::min<std::size_t>(text.find('\n'), 200));
}

std::string_view syntax_remedy(const Text& text, std::string_view line) {
  if (line.find("\u00A0") != std::string_view::npos) return "Retype the line's no-break spaces.";
  if (text.from_code_page) return "The file is not UTF-8, which may be why: save it as UTF-8.";
  return "Write each key once, as key = value, with text in straight quotes and numbers like 0.2.";
}

const ModelKind& kind_of(const Field& model, bool is_open) {
  std::vector<std::string_view> names, keys{"kind"};
  for (const ModelKind& kind : model_kinds()) names.push_back(kind.name);
  const auto given = model.find("kind");
  const ModelKind* const found = given ? &model_kinds()[given->choice(names)] : nullptr;
  if (is_open) keys.emplace_back(open_key);
  // Without a kind, a misspelt key, which may be that one, is the better thing to report.
  for (const ModelKind& kind : model_kinds()) {
    if (found == nullptr || found == &kind)
      keys.insert(keys.end(), kind.keys.begin(), kind.keys.end());
  }
  model.allow_only(keys);
  if (found != nullptr) return *found;
  model.reject_missing(
      "kind", fmt::format(R"(kind = "{}" or "{}")",
                          fmt::join(names.begin(), names.end() - 1, R"(", ")"), names.back()));
}

/// With `fit` and `predict` for formulas, and not in a way of its own.
bool takes_records(const ModelKind& kind) {
  return kind.read_formulas != nullptr && kind.own_table.empty();
}

void read_actions_of(const ModelKind& kind, const Field& file, StudyData& study) {
  const Field table = file.require("maintenance", "");
  if (kind.read_formulas == nullptr)
    table.reject("only a PDMP takes actions", R"(Write the model as kind = "pdmp".)");
  ActedModel acted = read_acted(kind, file);
  acted.spec.integrator = study.view<FormulaView>()->formulas().integrator;
  if (acted.discount_rate > 0) acted.horizon = study.output.horizon;
  study.actions = std::make_shared<const ActedModel>(std::move(acted));
  study.further_tables["maintenance"] = json_of_field(table).dump();
}

void read_model(const Field& file, bool is_open, StudyData& study) {
  const Field model = file.require("model", "[model]");
  const ModelKind& kind = kind_of(model, is_open);
  study.model = kind.read(model, file, study);
  if (has_actions(file) && !is_open) read_actions_of(kind, file, study);
  if (const auto fit = file.find("fit")) {
    if (!takes_records(kind))
      fit->reject("only a PDMP in formulas can be fitted so", "Remove this table.");
    fit->allow_only({"unknown", "uncertainty"});
    study.further_tables["fit"] = json_of_field(*fit).dump();
  }
  if (const auto table = file.find("prediction"); table && takes_records(kind)) {
    if (!is_open) read_inspected(kind, file);
    study.further_tables["prediction"] = json_of_field(*table).dump();
    return;
  }
  for (const ModelKind& other : model_kinds()) {
    if (other.own_table.empty() || other.own_table == kind.own_table) continue;
    if (const auto table = file.find(other.own_table))
      table->reject(other.own_table_refusal, "Remove this table.");
  }
}

std::vector<double> read_even_times(const Field& field) {
  field.allow_only({"from", "to", "count"});
  const double from = field.require("from", "from = 0").non_negative();
  const Field last = field.require("to", "to = 1e6");
  const double to = last.non_negative();
  if (to <= from) last.reject(fmt::format("is not above from, {}", from), "Swap them.");
  const auto count = field.require("count", "count = 101").whole_number(2, max_output_times);
  std::vector<double> times;
  for (std::int64_t i = 0; i + 1 < count; ++i) {
    times.push_back(from + (to - from) * static_cast<double>(i) / static_cast<double>(count - 1));
  }
  times.push_back(to);
  return times;
}

std::vector<double> read_times(const Field& field, std::optional<double> horizon) {
  std::vector<double> times;
  if (field.is_table()) {
    times = read_even_times(field);
  } else {
    for (const Field& item : field.items()) times.push_back(item.non_negative());
  }
  sort_distinct(times);
  if (times.size() > max_output_times) {
    field.reject(fmt::format("has over {} times", max_output_times), "Ask for fewer.");
  }
  if (horizon && !times.empty() && times.back() > *horizon) {
    field.reject(fmt::format("{} lies beyond the horizon, {}", times.back(), *horizon),
                 "Raise output.horizon, or leave out the later times.");
  }
  return times;
}

std::vector<std::size_t> read_states(const Field& field, const ModelFacts& model,
                                     std::size_t times) {
  const std::vector<std::string_view> names(model.state_names.begin(), model.state_names.end());
  if (names.empty()) field.reject("only a model from formulas has variables", "Remove this key.");
  std::vector<std::size_t> states;
  for (const Field& item : field.items()) {
    if (std::ranges::count(states, item.choice(names)) == 0) states.push_back(item.choice(names));
  }
  constexpr std::size_t most_default_times = 9;
  if (states.size() * (times > 0 ? times : most_default_times) > max_state_tallies) {
    field.reject(fmt::format("with the times, it asks for over {} laws", max_state_tallies),
                 "Name fewer of either.");
  }
  return states;
}

Output read_output(const Field& field) {
  field.allow_only({"times", "horizon", "quantiles", "states"});
  Output output;
  if (const auto horizon = field.find("horizon")) output.horizon = horizon->positive();
  if (const auto times = field.find("times")) output.times = read_times(*times, output.horizon);
  if (const auto quantiles = field.find("quantiles")) {
    output.quantiles.clear();
    for (const Field& item : quantiles->items()) {
      if (item.positive() >= 1) item.reject("is not below 1", "Give a probability, such as 0.95.");
      output.quantiles.push_back(item.number());
    }
    sort_distinct(output.quantiles);
  }
  return output;
}

Maintenance read_maintenance(const Field& field) {
  field.allow_only({"reward", "discount_rate", "max_jumps", "action", "on_failure"});
  Maintenance maintenance;
  maintenance.reward =
      field.require("reward", "reward = [[0, 0], [0.2, 1]]").points("damage", "reward");
  if (const auto rate = field.find("discount_rate"))
    maintenance.discount_rate = rate->non_negative();
  if (const auto jumps = field.find("max_jumps")) {
    maintenance.max_jumps = jumps->whole_number(1, 1'000'000);
  }
  return maintenance;
}

void check_format(const Field& file, StudyData& study) {
  const auto format = file.find("format");
  if (!format) {
    study.warnings.push_back(fmt::format(
        "{}: no format is stated, so it is read as format 1. Add a first line: format = 1",
        study.source));
  } else if (format->number() != study_format) {
    format->reject(
        fmt::format("this release reads format {}, not {}", study_format, format->number()),
        "Correct it, or use the later release of Patina that wrote it.");
  }
}

}  // namespace

toml::table parse_toml(const Text& text, const std::string& source) {
  if (const auto line = line_of_endless_key(text.content)) {
    throw InputError(fmt::format(
        "{}:{}: a key has over {} parts. Check that this is a study, with commas in its lists.",
        source, *line, max_key_parts));
  }
  try {
    return toml::parse(text.content);
  } catch (const toml::parse_error& error) {
    const std::size_t number = error.source().begin.line;
    const std::string_view line = line_of(text.content, number);
    throw InputError(fmt::format("{}:{}: not valid TOML: {}. {}\n    {}", source, number,
                                 error.description(), syntax_remedy(text, line), line));
  }
}

StudyData read_study(const Text& text, const std::string& source,
                     std::span<const Setting> settings) {
  toml::table table = parse_toml(text, source);
  for (const Setting& setting : settings) apply_setting(setting, table);
  StudyData study = read_table_of_study(table, source, false);
  if (text.from_code_page) study.warnings.push_back(code_page_warning(source));
  return study;
}

std::optional<InspectedModel> read_inspected_model(const Field& file) {
  const Field model = file.require("model", "[model]");
  const ModelKind& kind = kind_of(model, true);
  return takes_records(kind) ? std::optional(read_inspected(kind, file)) : std::nullopt;
}

StudyData read_table_of_study(toml::table& table, const std::string& source, bool is_open) {
  const Field file(table, source);
  StudyData study;
  study.source = source;
  check_format(file, study);
  std::vector<std::string_view> keys{"format", "time_unit",   "model",
                                     "output", "maintenance", "fit"};
  for (const ModelKind& kind : model_kinds()) {
    if (!kind.own_table.empty()) keys.push_back(kind.own_table);
  }
  file.allow_only(keys);
  const auto output = file.find("output");
  if (output) study.output = read_output(*output);
  study.files = inline_table_files(table, source);
  read_model(file, is_open, study);
  if (const auto unit = file.find("time_unit")) study.time_unit = unit->text();
  if (const auto states = output ? output->find("states") : std::nullopt)
    study.output.states = read_states(*states, study.model->facts, study.output.times.size());
  if (const auto plan = file.find("maintenance"); plan && !has_actions(file))
    study.maintenance = read_maintenance(*plan);
  return study;
}

}  // namespace patina::detail

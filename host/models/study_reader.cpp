#include "host/models/study_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <variant>

#include "host/base/sort_distinct.hpp"
#include "host/base/toml/apply_setting.hpp"
#include "host/base/toml/field.hpp"
#include "host/models/model_readers.hpp"
#include "host/models/pdmp/slips.hpp"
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

ModelSpec read_model(const Field& field, std::optional<double> span) {
  if (const auto kind = field.find("kind")) {
    switch (kind->choice(model_kinds)) {
      case 0: return read_corrosion(field);
      case 1: return read_crack(field);
      case 2: return read_pdmp(field);
      case 3: return read_limit_state(field, span);
      default: return read_plate(field, span);
    }
  }

  // A misspelt key, which may be this one, is the better thing to report.
  std::vector<std::string_view> keys = corrosion_keys;
  for (const auto* more : {&crack_keys, &pdmp_keys, &limit_state_keys, &plate_keys})
    keys.insert(keys.end(), more->begin() + 1, more->end());
  field.allow_only(keys);
  field.reject_missing("kind", R"(kind = "corrosion", "crack", "pdmp", "limit-state" or "plate")");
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

std::vector<std::size_t> read_states(const Field& field, const ModelSpec& model,
                                     std::size_t times) {
  const auto* const spec = std::get_if<PdmpSpec>(&model);
  if (spec == nullptr) field.reject("only a model from formulas has variables", "Remove this key.");
  const std::vector<std::string_view> names = spec->variable_names();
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

/// A limit state need never fail, so it is followed only as far as it is asked about.
void complete_output(const PdmpSpec& spec, const Field& file, Output& output) {
  if (spec.limit_state && !spec.uses_time && output.times.empty()) output.times = {0};
  if (spec.limit_state && !output.horizon && !output.times.empty())
    output.horizon = output.times.back();
  if (spec.failures.empty() && !output.horizon) {
    file.require("model", "")
        .reject_missing("failure", R"(failure = { worn = "y >= 10" }. Or else set output.horizon)");
  }
}

Maintenance read_maintenance(const Field& field) {
  field.allow_only({"reward", "discount_rate", "max_jumps"});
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

StudyData read_study(const Text& text, const std::string& source,
                     std::span<const Setting> settings) {
  toml::table table = parse_toml(text, source);
  for (const Setting& setting : settings) apply_setting(setting, table);
  const Field file(table, source);
  StudyData study;
  study.source = source;
  check_format(file, study);
  file.allow_only({"format", "time_unit", "model", "output", "maintenance", "prediction"});
  const auto output = file.find("output");
  if (output) study.output = read_output(*output);
  std::optional<double> span = study.output.horizon;
  if (!span && !study.output.times.empty()) span = study.output.times.back();
  study.model = read_model(file.require("model", "[model]"), span);
  const bool is_crack = std::holds_alternative<CrackSpec>(study.model);
  if (is_crack) study.time_unit = "cycles";
  if (const auto unit = file.find("time_unit")) study.time_unit = unit->text();
  if (const auto misfit = file.find("prediction")) {
    if (!is_crack) misfit->reject("only a crack model is predicted", "Remove this table.");
    study.misfit = read_misfit(*misfit, std::get<CrackSpec>(study.model));
  }
  if (const auto states = output ? output->find("states") : std::nullopt)
    study.output.states = read_states(*states, study.model, study.output.times.size());
  if (std::holds_alternative<BlackBoxSpec>(study.model)) {
    study.output.horizon = span;
    if (study.output.times.empty()) study.output.times = {span.value_or(0)};
  }
  if (const auto* const spec = std::get_if<PdmpSpec>(&study.model)) {
    complete_output(*spec, file, study.output);
    std::ranges::copy(likely_slips(*spec), std::back_inserter(study.warnings));
  }
  if (const auto plan = file.find("maintenance")) {
    if (std::holds_alternative<BlackBoxSpec>(study.model))
      plan->reject("a plate has no jumps to act on", "Remove this table.");
    study.maintenance = read_maintenance(*plan);
  }
  if (text.from_code_page) study.warnings.push_back(code_page_warning(source));
  return study;
}

}  // namespace patina::detail

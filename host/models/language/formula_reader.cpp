#include "host/models/language/formula_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/models/shared/formula_field.hpp"
#include "host/models/shared/law_reader.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

/// With its keys in order, and without blanks. Numbers are by their bits.
std::string essence_of(const nlohmann::json& json) {
  if (json.is_number())
    return fmt::format("#{:x}", std::bit_cast<std::uint64_t>(json.get<double>()));
  if (!json.is_structured()) {
    std::string text = json.is_string() ? json.get<std::string>() : json.dump();
    std::erase_if(text, [](unsigned char byte) { return byte <= ' '; });
    return '"' + text + '"';
  }
  std::string text = "{";
  for (const auto& [key, value] : json.items()) text += key + ':' + essence_of(value) + ',';
  return text + '}';
}

std::string text_of_formula(const Field& field) {
  if (field.is_text()) return field.text();
  return field.is_table() && field.find("cdf") ? "a tabulated law" : json_of_field(field).dump();
}

}  // namespace

FormulaReader::FormulaReader(const Field& model, const std::vector<std::string>& clocks)
    : model_(model), on_time_(std::array{graph_->input(time_input)}) {
  for (std::uint32_t input = 0; input < clocks.size(); ++input)
    names.bind(clocks[input], graph_->input(input));
  const auto open = model.find(open_key);
  for (const Field& pair : open ? open->items() : std::vector<Field>()) {
    const auto place = static_cast<std::uint32_t>(spec.open_values.size());
    names.bind(open_name(place), graph_->parameter(place, pair.items()[1].any_number() > 0));
    spec.open_values.push_back(pair.items()[0].any_number());
  }
  spec.may_be_costly = model.find("tables").has_value();
}

std::size_t FormulaReader::add_variable(const std::string& name,
                                        PdmpSpec::Variable::VariableRole role, double initial,
                                        std::size_t unit) {
  if (spec.variables.size() == max_unit_variables) {
    model_.reject(fmt::format("has over {} variables, with those of all its units and clocks",
                              max_unit_variables),
                  "Give it fewer units.");
  }
  spec.variables.push_back({name, {"", "", graph_->constant(initial).id}, {}, {}, role, unit});
  return spec.variables.size() - 1;
}

NamedFields FormulaReader::add_variables(const Field& table, formula::Scope& scope,
                                         const std::string& prefix, std::size_t unit) {
  NamedFields variables = table.entries();
  if (variables.empty() || variables.size() > max_variables) {
    table.reject(fmt::format("has {} variables", variables.size()),
                 fmt::format("Give from 1 to {}.", max_variables));
  }
  for (const auto& [name, field] : variables) {
    check_name(name, field, scope);
    scope.bind(name, variable(add_variable(prefix + name, PdmpSpec::Variable::stated, 0, unit)));
  }
  return variables;
}

Definitions FormulaReader::define(const Field& table, formula::Scope& scope) {
  return {table, scope,
          [this, &scope](const Field& field, int depth) { return value_of(field, scope, depth); }};
}

Expr FormulaReader::value_of(const Field& field, const formula::Scope& scope, int depth) {
  if (!field.is_table()) return parse_field(field, scope, *graph_, {depth});
  if (!scope.may_draw)
    field.reject("a law cannot stand here", "Draw it into a variable, and use that.");
  if (const auto known = tabulated_laws_.find(field.identity()); known != tabulated_laws_.end())
    return draw_from(known->second);
  const formula::FormulaLaw law = read_law(field, scope, *graph_);
  if (law.table && !law.is_truncated()) tabulated_laws_.emplace(field.identity(), law);
  return draw_from(law);
}

Formula FormulaReader::formula_of(Expr value, const Field& source) {
  Formula formula{source.place(), text_of_formula(source), plain(value).id};
  for (std::size_t rule = 0; rule < spec.ranges.size() && formula.node != value.id; ++rule) {
    const auto [holds, argument] = ranges_.verdict(value, rule);
    if (!holds.is(1)) formula.ranges.push_back({rule, holds.id, argument.id});
  }
  reads_time = reads_time || on_time_(value);
  return formula;
}

Formula FormulaReader::keep_in_range(const Formula& formula) {
  if (!formula.ranges.empty()) spec.kept_in_range.push_back(formula);
  return formula;
}

void FormulaReader::add_failure(const std::string& name, Expr when, const Field& source) {
  spec.failures.push_back(
      {name, formula_of(when, source), ranges_.surely(when, spec.ranges.size()).id});
}

void FormulaReader::read_observed(
    const Field& file, const std::function<std::optional<Expr>(const std::string&)>& by_label) {
  const auto output = file.find("output");
  const auto states = output ? output->find("states") : std::nullopt;
  for (const Field& item : states ? states->items() : std::vector<Field>()) {
    const std::string name = item.text();
    const auto stated = std::span(spec.variables).first(spec.stated_variables());
    if (std::ranges::count(stated, name, &PdmpSpec::Variable::name) > 0 ||
        std::ranges::count(spec.observed, name, &PdmpSpec::ObservedFormula::name) > 0)
      continue;
    if (spec.observed.size() > max_state_tallies) return;  // which is refused
    const std::optional<Expr> labelled = by_label ? by_label(name) : std::nullopt;
    spec.observed.push_back({name, formula_of(labelled ? *labelled : value_of(item, names), item)});
  }
}

void FormulaReader::finish(bool shows_settings) {
  callees_.check(*graph_);
  spec.graph = graph_;
  Json json = json_of_field(model_);
  const Json settings{{"tolerance", spec.tolerance},
                      {"absolute_tolerance", spec.absolute_tolerance},
                      {"max_jumps", spec.max_jumps},
                      {"max_steps", spec.max_steps}};
  nlohmann::json sorted = json;
  for (const auto& [key, value] : settings.items()) sorted.erase(key);
  sorted.erase("integrator");
  spec.essence = essence_of(sorted);
  if (shows_settings) json.update(settings);
  spec.json = json.dump();
}

}  // namespace patina::detail

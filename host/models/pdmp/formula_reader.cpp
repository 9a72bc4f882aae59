#include "host/models/pdmp/formula_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/formula/frame.hpp"
#include "host/formula/laws.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

constexpr std::size_t max_operations = 50'000;

void check_name(const std::string& name, const Field& field, const formula::Scope& scope) {
  if (!formula::is_name(name) || name == "pi" || name == "true" || name == "false") {
    field.reject("a formula could not use this name",
                 "Use letters, digits and _, and none of and, or, not, pi, true and false.");
  }
  if (scope.names.contains(name)) {
    field.reject(name == "t"   ? "t is the time"
                 : name == "s" ? "s is taken, as the time since the last jump or by another name"
                               : "this name is taken",
                 "Choose another name.");
  }
}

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

}  // namespace

FormulaReader::FormulaReader(const std::vector<std::string>& clocks) {
  for (std::uint32_t input = 0; input < clocks.size(); ++input)
    names.bind(clocks[input], graph_->input(input));
}

FormulaReader::Entries FormulaReader::add_variables(const Field& table) {
  Entries variables = table.entries();
  if (variables.empty() || variables.size() > max_variables) {
    table.reject(fmt::format("has {} variables", variables.size()),
                 fmt::format("Give from 1 to {}.", max_variables));
  }
  for (const auto& [name, field] : variables) {
    check_name(name, field, names);
    names.bind(name, graph_->input(next_input_++));
  }
  return variables;
}

void FormulaReader::define(const Field& table, formula::Scope& scope) {
  std::vector<Definition*> added;
  for (const auto& [name, field] : table.entries()) {
    check_name(name, field, scope);
    added.push_back(&definitions_.emplace_back(Definition{field, &scope}));
    scope.names[name] = [this, definition = added.back()](int depth) {
      return value_of(*definition, depth);
    };
  }
  for (Definition* const definition : added) value_of(*definition, 0);
}

Expr FormulaReader::value_of(Definition& definition, int depth) {
  if (definition.value) return *definition.value;
  if (std::exchange(definition.is_being_read, true))
    definition.field.reject("is defined by means of itself", "Break the circle.");
  return definition.value.emplace(value_of(definition.field, *definition.scope, depth));
}

Expr FormulaReader::value_of(const Field& field, const formula::Scope& scope, int depth) {
  if (field.is_table()) {
    if (!scope.may_draw)
      field.reject("a law cannot stand here", "Draw it into a variable, and use that.");
    return formula::value_of(read_law(field), graph_->new_draw());
  }
  if (field.is_flag()) return graph_->constant(field.flag() ? 1 : 0);
  if (!field.is_text()) return graph_->constant(field.any_number());
  try {
    const Expr value = formula::parse(field.text(), scope, *graph_, depth);
    if (graph_->size() > max_operations) {
      field.reject(fmt::format("the model has over {} operations", max_operations), "Simplify it.");
    }
    return value;
  } catch (const formula::Mistake& mistake) {
    field.reject(mistake.what(), mistake.remedy);
  }
}

Formula FormulaReader::read(const Field& field, const formula::Scope& scope) {
  const Expr value = value_of(field, scope, 0);
  uses_time_ = uses_time_ || uses(value, std::array{graph_->input(time_input)});
  return {field.place(), field.is_text() ? field.text() : json_of_field(field).dump(), value.id};
}

std::vector<Formula> FormulaReader::read_initial_values(const Entries& variables) {
  formula::Scope drawing = names;
  drawing.may_draw = true;
  std::vector<Formula> values;
  const bool used_time = uses_time_;
  for (const auto& [name, field] : variables) values.push_back(read(field, drawing));
  uses_time_ = used_time;

  // Each round settles those that use only settled ones.
  formula::Frame settled =
      formula::Frame().set(graph_->input(time_input), 0).set(graph_->input(stay_input), 0);
  std::vector<Expr> open;
  open.reserve(variables.size());
  for (std::uint32_t i = 0; i < variables.size(); ++i)
    open.push_back(graph_->input(first_variable_input + i));
  const auto index_of = [](Expr input) {
    return static_cast<std::size_t>(input.node().value) - first_variable_input;
  };
  while (!open.empty()) {
    const auto ready = std::ranges::find_if(
        open, [&](Expr input) { return !uses(of(values[index_of(input)]), open); });
    if (ready == open.end()) {
      variables[index_of(open.front())].second.reject(
          "its initial value rests on a circle of initial values", "Break the circle.");
    }
    Formula& value = values[index_of(*ready)];
    value.node = settled(of(value)).id;
    settled.set(*ready, of(value));
    open.erase(ready);
  }
  return values;
}

void FormulaReader::finish(const Field& model, PdmpSpec& spec, bool shows_settings) {
  spec.graph = graph_;
  spec.uses_time = spec.uses_time || uses_time_;
  Json json = json_of_field(model);
  const Json settings{{"tolerance", spec.tolerance},
                      {"absolute_tolerance", spec.absolute_tolerance},
                      {"max_jumps", spec.max_jumps},
                      {"max_steps", spec.max_steps}};
  nlohmann::json sorted = json;
  for (const auto& [key, value] : settings.items()) sorted.erase(key);
  spec.essence = essence_of(sorted);
  if (shows_settings) json.update(settings);
  spec.json = json.dump();
}

}  // namespace patina::detail

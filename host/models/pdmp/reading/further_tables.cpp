#include "host/models/pdmp/reading/further_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/models/pdmp/reading/jump_reader.hpp"
#include "host/study/records.hpp"

namespace patina::detail {
namespace {

void read_inspections(const Field& model, const Field& file, FormulaReader& formulas,
                      JumpReader& jumps, InspectedModel& inspected) {
  std::optional<Field> observed = model.find("damage"), repair;
  if (const auto table = file.find("prediction")) {
    table->allow_only({"observed", "measurement_error", "detection", "unit", "repair"});
    if (const auto own = table->find("observed")) observed = own;
    if (const auto unit = table->find("unit")) inspected.unit = unit->text();
    if (const auto error = table->find("measurement_error")) {
      inspected.error = formulas.read(*error, formulas.names);
      if (formulas.of(*inspected.error).constant().value_or(1) <= 0)
        error->reject("is not positive", "Give the sd of a reading.");
    }
    if (const auto detection = table->find("detection")) {
      inspected.detection = formulas.read(*detection, formulas.names);
      if (std::abs(formulas.of(*inspected.detection).constant().value_or(1) - 0.5) > 0.5)
        detection->reject("is not a probability", "Give one from 0 to 1.");
    }
    repair = table->find("repair");
  }
  if (observed) inspected.observed = formulas.read(*observed, formulas.names);
  if (repair) {
    repair->allow_only({"let", "set"});
    inspected.repairs.push_back(jumps.effect_of(*repair, plain_repair));
  }
  const auto list = model.find("jump");
  for (const Field& jump : list ? list->items() : std::vector<Field>()) {
    if (const auto name = jump.find("name"))
      inspected.repairs.push_back(jumps.effect_of(jump, name->text()));
  }
}

Formula read_cost(const Field& field, FormulaReader& formulas) {
  const Formula cost = formulas.read(field, formulas.names);
  if (formulas.of(cost).constant().value_or(0) < 0)
    field.reject("is negative", "Give a cost of 0 or more. Count a gain as a cost that is saved.");
  return cost;
}

/// Without `set`, a failure renews.
Action read_action(const Field& field, const std::string& name, FormulaReader& formulas,
                   JumpReader& jumps) {
  Action action{name, read_cost(field.require("cost", "cost = 1"), formulas)};
  const auto set = field.find("set");
  if (set && set->is_text() && set->text() != "new")
    set->reject("is not known", R"(Give "new", or new values such as { y = "y / 2" }.)");
  if (set && !set->is_text()) action.effect = jumps.effect_of(field, name);
  return action;
}

void read_actions(const Field& table, FormulaReader& formulas, JumpReader& jumps,
                  ActedModel& acted) {
  if (const auto reward = table.find("reward"))
    reward->reject("is for one intervention, and actions are for many", "Keep one of them.");
  table.allow_only({"discount_rate", "running_cost", "on_failure", "every", "action"});
  if (const auto rate = table.find("discount_rate")) acted.discount_rate = rate->non_negative();
  if (const auto every = table.find("every")) acted.every = every->positive();
  if (const auto cost = table.find("running_cost")) acted.running_cost = read_cost(*cost, formulas);
  if (!formulas.spec.failures.empty()) {
    const Field failure = table.require("on_failure", R"(on_failure = { cost = 5, set = "new" })");
    failure.allow_only({"cost", "let", "set"});
    acted.on_failure = read_action(failure, "failure", formulas, jumps);
  } else if (const auto failure = table.find("on_failure")) {
    failure->reject("the model never fails", "Give it a model.failure, or remove this key.");
  }
  const Field list = table.require("action", "[[maintenance.action]]");
  if (list.items().empty() || list.items().size() > max_actions)
    list.reject(fmt::format("has {} entries", list.items().size()),
                fmt::format("Give from 1 to {}.", max_actions));
  for (const Field& field : list.items()) {
    field.allow_only({"name", "cost", "let", "set"});
    field.require("set", R"(set = "new")");
    const auto given = field.find("name");
    const std::string name =
        given ? given->text() : fmt::format("action {}", acted.actions.size() + 1);
    if (std::ranges::count(acted.actions, name, &Action::name) > 0)
      field.reject("has the name of another action", "Give each its own.");
    if (formulas.of(acted.actions.emplace_back(read_action(field, name, formulas, jumps)).cost)
            .is(0))
      field.require("cost", "")
          .reject("is 0, so this free action could repeat for ever",
                  "Give it a cost, however small.");
  }
}

}  // namespace

bool has_actions(const Field& file) {
  const auto table = file.find("maintenance");
  return table && table->is_table() && (table->find("action") || table->find("on_failure"));
}

InspectedModel read_inspected(const ModelKind& kind, const Field& file) {
  InspectedModel inspected;
  inspected.spec =
      kind.read_formulas(file.require("model", ""), file,
                         [&](const Field& model, FormulaReader& formulas, JumpReader& jumps) {
                           read_inspections(model, file, formulas, jumps, inspected);
                         });
  return inspected;
}

ActedModel read_acted(const ModelKind& kind, const Field& file) {
  ActedModel acted;
  acted.spec =
      kind.read_formulas(file.require("model", ""), file,
                         [&](const Field&, FormulaReader& formulas, JumpReader& jumps) {
                           read_actions(file.require("maintenance", ""), formulas, jumps, acted);
                         });
  return acted;
}

}  // namespace patina::detail

#include "host/models/pdmp/reading/jump_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/sort_distinct.hpp"
#include "host/formula/algebra.hpp"
#include "host/formula/functions.hpp"
#include "host/models/pdmp/accuracy/traits.hpp"
#include "host/models/pdmp/reading/effect.hpp"
#include "host/study/study.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

bool takes_few_values(Expr value) {
  return value.op() == Op::floor ||
         (value.op() == Op::table && !value.graph->line(value.operand(1))->slopes);
}

}  // namespace

JumpReader::JumpReader(System& system, FormulaReader& formulas)
    : system_(system),
      formulas_(formulas),
      flows_(formula::flowing_inputs(formulas.spec, formulas.graph())) {}

/// A flow passes through an equality too quickly for any step to land on it.
Expr JumpReader::read_condition(const Field& field, const formula::Scope& scope) {
  const Expr marked = formulas_.value_of(field, scope), value = formulas_.plain(marked);
  if (!flows_(value)) return formula::as_condition(marked);
  if (!value.is_condition()) {
    field.reject("is a number, and not a condition",
                 fmt::format("Compare it with something, such as \"{:.60} >= 0\".", field.text()));
  }
  const auto flows = [&](Expr side) { return !takes_few_values(side) && flows_(side); };
  for (const Expr part : formula::ancestry({&value, 1})) {
    if (part.op() != Op::equal || !(flows(part.operand(0)) || flows(part.operand(1)))) continue;
    field.reject("tests a quantity that flows for equality, which rounding would miss",
                 "Write >= or <=. For a jump at dates, use `at` or `every` in place of `when`.");
  }
  return formula::as_condition(marked);
}

void JumpReader::read_failures(const Field& field) {
  for (const auto& [name, entry] :
       field.is_text() ? NamedFields{{"failure", field}} : field.entries())
    formulas_.add_failure(name, read_condition(entry, formulas_.names), entry);
  if (formulas_.spec.failures.size() > max_failure_modes)
    field.reject(fmt::format("has over {} modes", max_failure_modes), "Merge some with `or`.");
}

JumpReader::Exprs JumpReader::read_conditions(const Field& field, const Component* owner) {
  Exprs conditions;
  for (const formula::Scope& scope : system_.scopes_of(owner)) {
    conditions.push_back(formulas_.of(
        formulas_.keep_in_range(formulas_.formula_of(read_condition(field, scope), field))));
  }
  return conditions;
}

/// A draw falls among the units' rates, laid end to end. It never falls on one that is 0.
void JumpReader::read_rate(const Field& field, Draft& draft) {
  std::vector<Formula> rates;
  Exprs sums;
  for (const formula::Scope& scope : system_.scopes_of(draft.owner)) {
    const Expr rate =
        formulas_.of(rates.emplace_back(formulas_.keep_in_range(formulas_.read(field, scope))));
    if (rate.constant().value_or(0) < 0) field.reject("is negative", "Give 0 or more.");
    sums.push_back(sums.empty() ? rate : sums.back() + rate);
  }
  draft.jump.rate = formulas_.formula_of(sums.back(), field);
  if (rates.size() == 1) return;
  const Expr pick = sums.back() * make(Op::uniform_of, formulas_.graph().new_draw());
  for (Expr& sum : sums) sum = pick <= sum;
  draft.unit = first_or_last(sums);
  draft.jump.unit_rates = std::move(rates);
}

/// An order, once obeyed, does not fire again. The stepper sees to that for the model's own.
void JumpReader::read_when(const Field& field, const Field& jump, Draft& draft) {
  if (draft.owner == nullptr) {
    draft.jump.when = formulas_.keep_in_range(
        formulas_.formula_of(read_condition(field, formulas_.names), field));
    draft.jump.may_be_order = true;
    if (!draft.jump.when->ranges.empty()) draft.jump.values.push_back(*draft.jump.when);
    return;
  }
  Exprs conditions = read_conditions(field, draft.owner);
  for (double unit = 0; Expr & condition : conditions) {
    const std::uint32_t draws = formulas_.graph().draws();
    const Effect effect(jump, draft.owner, formulas_.graph().constant(unit++), system_, formulas_);
    Expr changes = formulas_.graph().constant(0);
    for (const auto& [place, value] : effect.assignments)
      changes = changes || !equal(formulas_.of(value), formulas_.variable(place));
    if (effect.assignments.empty() || flows_(changes) || formulas_.graph().draws() > draws) break;
    condition = condition && changes;
  }
  draft.jump.when = formulas_.formula_of(of_all(Op::either, conditions), field);
  draft.unit = first_or_last(conditions);
}

PdmpSpec::Calendar JumpReader::read_calendar(const Field& field, const formula::Scope& scope) {
  const auto read_time = [&](const Field& time) {
    const auto value = formulas_.value_of(time, scope).constant();
    if (!value)
      time.reject("is not a constant",
                  "For a time that varies, write `after`, or when = \"t >= date\".");
    if (*value < 0) time.reject("is negative", "Give a time from 0 on.");
    return *value;
  };
  PdmpSpec::Calendar calendar;
  // The value of an open time is not used.
  const auto read_lone = [&](const Field& time, std::optional<formula::NodeId>& open) {
    const formula::Expr value = formulas_.value_of(time, scope);
    if (!value.node().is_fixed || value.constant() || &scope != &formulas_.names)
      return read_time(time);
    open = value.id;
    return 1.0;
  };
  if (const auto at = field.find("at")) {
    const std::vector<Field> dates = at->is_list() ? at->items() : std::vector{*at};
    for (const Field& date : dates)
      calendar.dates.push_back(dates.size() > 1 ? read_time(date)
                                                : read_lone(date, calendar.open_date));
    sort_distinct(calendar.dates);
  }
  if (const auto every = field.find("every")) {
    calendar.period = read_lone(*every, calendar.open_period);
    if (calendar.period == 0) every->reject("is 0", "Give a positive time.");
    if (calendar.dates.size() > 1)
      every->reject("goes with at most one date, the first", "Keep one in `at`.");
    if (calendar.dates.empty()) calendar.dates = {read_lone(*every, calendar.open_date)};
  }
  return calendar;
}

void JumpReader::read_jump(const Field& field, const Component* owner) {
  field.allow_only({"name", "rate", "when", "upon", "after", "while", "at", "every", "let", "set"});
  const auto name = field.find("name"), rate = field.find("rate"), when = field.find("when"),
             upon = field.find("upon"), after = field.find("after");
  const bool has_dates = field.find("at") || field.find("every");
  if (const auto condition = field.find("while"); condition && !after) {
    condition->reject("goes with `after` alone",
                      "Add a delay; or put the condition into the rate, as in "
                      "\"if(up, 0.01, 0)\", or into `when` or `set`.");
  }
  if (std::ranges::count(std::array{rate.has_value(), when.has_value(), upon.has_value(),
                                    after.has_value(), has_dates},
                         true) != 1) {
    field.reject("a jump needs exactly one cause",
                 "Give it a `rate`, a delay `after`, a condition `when` or `upon`, or dates by "
                 "`at` and `every`.");
  }
  formula::Graph& graph = formulas_.graph();
  Draft draft{{name ? name->text() : "", field.place()}, owner, graph.constant(0)};
  if (has_dates) read_dates(field, draft);
  if (when) read_when(*when, field, draft);
  if (upon) read_upon(*upon, draft);
  if (after) read_after(*after, field, draft);
  if (rate) read_rate(*rate, draft);

  if (owner != nullptr) {  // for a mistake that shows with a constant index
    for (const std::size_t unit : {std::size_t{0}, owner->count() - 1})
      const Effect trial(field, owner, graph.constant(static_cast<double>(unit)), system_,
                         formulas_);
    if (!rate) formulas_.spec.most_jumps_at_once += 2 * static_cast<int>(owner->count());
  }
  const Effect effect(field, owner, draft.unit, system_, formulas_);
  PdmpSpec::Jump& jump = draft.jump;
  jump.assignments.insert(jump.assignments.end(), effect.assignments.begin(),
                          effect.assignments.end());
  jump.values.insert(jump.values.end(), effect.values.begin(), effect.values.end());
  drafts_.push_back(std::move(draft));
}

void JumpReader::read_jumps(const Field& table, const Component* owner) {
  const auto jumps = table.find("jump");
  if (!jumps) return;
  written_ += jumps->items().size();
  if (written_ > max_jump_kinds)
    jumps->reject(fmt::format("has over {} entries", max_jump_kinds),
                  "Write like units as a component, or merge some with if().");
  for (const Field& jump : jumps->items()) read_jump(jump, owner);
}

PdmpSpec::Jump JumpReader::effect_of(const Field& field, const std::string& name) {
  const Expr unit = formulas_.graph().constant(0);
  const Effect effect(field, nullptr, unit, system_, formulas_);
  PdmpSpec::Jump jump{.name = name,
                      .place = field.place(),
                      .assignments = {effect.assignments.begin(), effect.assignments.end()},
                      .values = effect.values};
  system_.add_counting(jump, nullptr, unit);
  return jump;
}

void JumpReader::finish() {
  for (auto& [jump, owner, unit] : drafts_) {
    system_.add_counting(jump, owner, unit);
    formulas_.spec.jumps.push_back(std::move(jump));
  }
}

}  // namespace patina::detail

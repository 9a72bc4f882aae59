// The jumps that need variables of their own: those with `after` or `upon`, and a component's
// dates.
#include <fmt/format.h>

#include <cmath>

#include "host/formula/algebra.hpp"
#include "host/models/pdmp/reading/jump_reader.hpp"
#include "host/models/shared/formula_field.hpp"

namespace patina::detail {
namespace {

using formula::Expr;

/// `was` and not `is`, or the reverse; as alternatives that each make a plain guard.
Expr has_changed(Expr was, Expr is, const formula::Dependence& flows) {
  if (!flows(is)) return (was && !is) || (!was && is);
  Expr any = is.graph->constant(0);
  for (const auto& [armed, whole] : {std::pair{was, formula::opposite(is)}, {!was, is}}) {
    for (std::vector parts{whole}; !parts.empty();) {
      const Expr part = parts.back();
      parts.pop_back();
      if (part.op() == Op::either) {
        parts.insert(parts.end(), {part.operand(0), part.operand(1)});
      } else {
        any = any || (armed && part);
      }
    }
  }
  return any;
}

}  // namespace

void JumpReader::set(Draft& draft, std::size_t place, Expr value) {
  draft.jump.assignments.emplace_back(place, Formula{draft.jump.place, "", value.id});
}

std::vector<std::size_t> JumpReader::add_hidden(const Draft& draft,
                                                PdmpSpec::Variable::VariableRole role,
                                                double initial) {
  std::vector<std::size_t> places;
  while (places.size() < system_.scopes_of(draft.owner).size())
    places.push_back(formulas_.add_variable("", role, initial, places.size()));
  return places;
}

void JumpReader::set_due(const Exprs& times, const Field& source, Draft& draft) {
  const Expr earliest = of_all(Op::min, times);
  Exprs is_earliest;
  for (const Expr time : times) is_earliest.push_back(time <= earliest);
  draft.jump.due = formulas_.formula_of(earliest, source);
  draft.unit = first_or_last(is_earliest);
}

/// Each unit may have dates of its own, and counts those that it has passed.
void JumpReader::read_dates(const Field& field, Draft& draft) {
  formulas_.spec.uses_time = true;
  if (draft.owner == nullptr) {
    draft.jump.calendar = read_calendar(field, formulas_.names);
    return;
  }
  const std::vector<std::size_t> places = add_hidden(draft, PdmpSpec::Variable::memory, 0);
  std::vector<PdmpSpec::Calendar>& known = formulas_.spec.unit_calendars;
  Exprs times;
  for (const formula::Scope& scope : draft.owner->units.scopes) {
    const Expr passed = formulas_.variable(places[times.size()]);
    const auto [dates, period, open_date, open_period] = read_calendar(field, scope);
    if (known.empty() || known.back().dates != dates || known.back().period != period)
      known.push_back({dates, period});
    const auto ended = [&known] {
      std::vector<double> all = known.back().dates;
      all.push_back(HUGE_VAL);
      return all;
    };
    times.push_back(period ? dates.front() + passed * *period
                           : lookup(passed + formulas_.graph().store_once(
                                                 fmt::format("dates {}", known.size()), ended)));
  }
  set_due(times, field.find("every").value_or(field.find("at").value_or(field)), draft);
  for (double unit = 0; const std::size_t place : places)
    set(draft, place, formulas_.variable(place) + equal(draft.unit, unit++));
}

Expr JumpReader::read_delay(const Field& field, const Component* owner, Expr unit) {
  formula::Scope scope;
  system_.enter(scope, owner, unit);
  const Expr delay = formulas_.value_of(field, {&scope, true});
  if (delay.constant().value_or(0) < 0) {
    reject_at(field, formulas_.formula_of(delay, field).text, 0,
              fmt::format("the delay is negative, {}", delay.node().value),
              "Give one of 0 or more.");
  }
  return delay;
}

/// A silent jump stops the clocks whose conditions have lapsed, and starts one that waits.
void JumpReader::read_after(const Field& field, const Field& jump, Draft& draft) {
  formula::Graph& graph = formulas_.graph();
  const std::vector<std::size_t> places = add_hidden(draft, PdmpSpec::Variable::clock, HUGE_VAL);
  const auto given = jump.find("while");
  const Exprs holds =
      given ? read_conditions(*given, draft.owner) : Exprs(places.size(), graph.constant(1));
  Exprs times, waits, changes;
  for (std::size_t unit = 0; unit < places.size(); ++unit) {
    const Expr runs = times.emplace_back(formulas_.variable(places[unit])) < HUGE_VAL;
    waits.push_back(!runs && holds[unit]);
    changes.push_back(has_changed(runs, holds[unit], flows_));
    if (draft.owner != nullptr)
      read_delay(field, draft.owner, graph.constant(static_cast<double>(unit)));
  }
  Draft keeper{
      {.name = "", .place = draft.jump.place, .is_silent = true}, draft.owner, first_of(waits, -1)};
  keeper.jump.when = formulas_.formula_of(of_all(Op::either, changes), given.value_or(field));
  const Expr delay =
      read_delay(field, draft.owner, places.size() == 1 ? graph.constant(0) : keeper.unit);
  keeper.jump.delay = formulas_.formula_of(select(0 <= keeper.unit, delay, 0), field);
  const Expr end = graph.input(time_input) + formulas_.plain(delay);

  set_due(times, field, draft);
  for (std::size_t unit = 0; unit < places.size(); ++unit) {
    const auto number = static_cast<double>(unit);
    set(keeper, places[unit],
        select(holds[unit], select(equal(keeper.unit, number), end, times[unit]), HUGE_VAL));
    set(draft, places[unit], select(equal(draft.unit, number), HUGE_VAL, times[unit]));
  }
  drafts_.push_back(std::move(keeper));
  formulas_.spec.may_be_costly = true;
}

/// A silent jump notes each turn of the condition, so that none is lost to an earlier jump of the
/// same instant.
void JumpReader::read_upon(const Field& field, Draft& draft) {
  const Exprs holds = read_conditions(field, draft.owner);
  const std::vector<std::size_t> held = add_hidden(draft, PdmpSpec::Variable::memory, 0),
                                 owed = add_hidden(draft, PdmpSpec::Variable::memory, 0);
  Draft keeper{{.name = "", .place = draft.jump.place, .is_silent = true}, draft.owner, draft.unit};
  Exprs changes, is_owed;
  for (std::size_t unit = 0; unit < holds.size(); ++unit) {
    const Expr was = 0 < formulas_.variable(held[unit]), count = formulas_.variable(owed[unit]);
    formulas_.spec.variables[held[unit]].initial.node = holds[unit].id;
    changes.push_back(has_changed(was, holds[unit], flows_));
    is_owed.push_back(0 < count);
    set(keeper, held[unit], holds[unit]);
    set(keeper, owed[unit], count + (holds[unit] && !was));
  }
  keeper.jump.when = formulas_.formula_of(of_all(Op::either, changes), field);
  drafts_.push_back(std::move(keeper));

  draft.jump.when = formulas_.formula_of(of_all(Op::either, is_owed), field);
  draft.unit = first_or_last(is_owed);
  for (double unit = 0; const std::size_t place : owed)
    set(draft, place, formulas_.variable(place) - equal(draft.unit, unit++));
}

}  // namespace patina::detail

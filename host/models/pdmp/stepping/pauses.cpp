#include "host/models/pdmp/stepping/pauses.hpp"

#include <algorithm>

#include "kernels/core/leg.hpp"

namespace patina::detail::formula {
namespace {

constexpr std::int32_t no_source = 0;  // the column of the exit time

/// Fields take the place of its first draws. Returns how many.
std::uint32_t supply_draws(PhaseDraft& draft, Machine& machine, std::vector<Expr>& supplied) {
  const std::size_t count = std::min<std::size_t>(draft.draws.size(), max_leg_draws);
  while (supplied.size() < count) supplied.push_back(machine.new_field());
  Frame given;
  for (std::size_t i = 0; i < count; ++i) given.set(draft.draws[i], supplied[i]);
  for (auto* const routes : {&draft.reports, &draft.routes}) {
    for (Route& route : *routes) route = route.after(given);
  }
  draft.draws.erase(draft.draws.begin(), draft.draws.begin() + static_cast<std::ptrdiff_t>(count));
  return static_cast<std::uint32_t>(count);
}

/// What each phase that follows a pause needs, with what is to be shown there.
std::map<PhaseId, std::set<std::uint32_t>> needs_after_pauses(const Pauses& pauses,
                                                              Machine& machine) {
  std::vector<PhaseId> phases;
  for (PhaseId id = 1; id < std::ssize(machine.phases()); ++id) {
    if (pauses.before ? id == *pauses.before : !machine[id].draws.empty()) phases.push_back(id);
  }
  for (const PhaseId id : phases)
    machine[id].reports.push_back(to_channel(machine.always(), Channel::trace, pauses.shown));
  auto needs = machine.needs();
  for (const PhaseId id : phases) machine[id].reports.pop_back();
  std::erase_if(needs, [&](const auto& one) { return std::ranges::count(phases, one.first) == 0; });
  return needs;
}

}  // namespace

std::optional<std::size_t> Pauses::column_of(Expr field) const {
  const std::uint32_t number = field_number(field);
  if (number >= layout.source_of_field.size() || layout.source_of_field[number] <= no_source)
    return std::nullopt;
  return static_cast<std::size_t>(layout.source_of_field[number]);
}

void Pauses::cut(Machine& machine) {
  Graph& graph = machine.graph;
  const Expr zero = machine.never();
  for (PhaseDraft& phase : machine.phases()) {
    for (Route& route : phase.routes) {
      if (route.target >= 0) continue;
      route.values.insert(route.values.begin() + end_value_count, notes.begin(), notes.end());
      layout.end_width = static_cast<std::uint32_t>(route.values.size());
    }
  }
  const auto needs = needs_after_pauses(*this, machine);

  std::vector<Expr> supplied;
  if (!before) {
    draws_at_birth = supply_draws(machine[0], machine, supplied);
    for (const auto& [id, fields] : needs)
      draws_later = std::max(draws_later, supply_draws(machine[id], machine, supplied));
  }
  const Expr next_phase = machine.new_field();
  layout.source_of_field.assign(field_number(next_phase) + 1, no_source);
  for (std::int32_t place = 0; const Expr draw : supplied)
    layout.source_of_field[field_number(draw)] = --place;

  std::set<std::uint32_t> carried;
  for (const auto& [id, fields] : needs) carried.insert(fields.begin(), fields.end());
  if (needs.size() > 1) carried.insert(field_number(next_phase));
  std::vector<Expr> row{graph.constant(paused_time), zero, zero, zero};
  row.insert(row.end(), notes.begin(), notes.end());
  const std::ptrdiff_t first_carried = std::ssize(row);
  for (const std::uint32_t field : carried) {
    layout.source_of_field[field] = static_cast<std::int32_t>(row.size());
    row.push_back(graph.input(field));
  }
  for (const Expr value : shown) {
    const auto found =
        std::ranges::find(row.begin() + first_carried, row.end(), value.id, &Expr::id);
    shown_columns.push_back(static_cast<std::size_t>(found - row.begin()));
    if (found == row.end()) row.push_back(value);
  }
  layout.width = static_cast<std::uint32_t>(row.size());
  phase_column = column_of(next_phase);

  for (PhaseDraft& phase : machine.phases()) {
    for (Route& route : phase.routes) {
      const auto target = needs.find(route.target);
      if (target == needs.end()) continue;
      for (const std::uint32_t field : carried) {
        if (!target->second.contains(field)) route.frame.set(graph.input(field), 0);
      }
      route.frame.set(next_phase, static_cast<double>(std::distance(needs.begin(), target)));
      route = to_channel(route.when, Channel::pause, row, route.frame);
    }
  }
  if (needs.empty()) return;
  machine.resumes_in = needs.size() == 1 ? needs.begin()->first : machine.new_phase();
  for (double place = 0; const auto& [id, fields] : needs) {
    if (needs.size() > 1)
      machine[machine.resumes_in].routes.push_back({equal(next_phase, place++), id});
  }
}

}  // namespace patina::detail::formula

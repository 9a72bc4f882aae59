#include "host/methods/pde/forward/sweep.hpp"

#include <algorithm>

#include "host/methods/pde/forward/lineage.hpp"

namespace patina::detail::pde {
namespace {

/// In generations. Each half of it holds whole cycles of 2, 3, 4 or 6 jumps.
constexpr std::size_t shortest_long_run = 48;

void run_to_the_end(std::span<Lineage> lineages, double tolerance, const Control& control) {
  for (std::size_t length = shortest_long_run;; length *= 2) {
    share_out(control, lineages.size(), [&](std::size_t i) { lineages[i].advance(length); });
    std::vector<const LongRun*> runs;
    for (const Lineage& own : lineages) {
      if (!own.has_ended() && own.long_run) runs.push_back(&*own.long_run);
    }
    if (runs.empty()) return;
    if (runs.size() < lineages.size() || !LongRun::have_settled(runs, tolerance)) continue;
    for (std::size_t i = 0; i < runs.size(); ++i) runs[i]->close(lineages[i].ledger);
    return;
  }
}

}  // namespace

std::size_t fewest_at_once(const ProcessLayout& layout, const ForwardQuestion& question) {
  return LongRun::of(layout, question) ? lattice_shifts : 2;
}

SweepOutcome sweep(const ProcessLayout& layout, const ForwardQuestion& question,
                   const SweepPlan& plan, const Control& control) {
  WorkspacePool<Transport> transports([&] {
    return std::make_unique<Transport>(layout, question, plan.step_tolerance, plan.picturing);
  });
  std::size_t at_once = plan.shifts;
  while (at_once > fewest_at_once(layout, question) &&
         2 * static_cast<double>(at_once) * plan.foreseen_bytes > most_bytes)
    at_once /= 2;
  const double room = most_bytes / static_cast<double>(at_once);
  std::vector<Lineage> lineages;
  lineages.reserve(plan.shifts);
  for (std::size_t shift = 0; shift < plan.shifts; ++shift)
    lineages.emplace_back(SweepSetting{layout, question, plan, control, transports, room}, shift);
  SweepOutcome outcome{{}, {layout, question}};
  try {
    for (std::size_t first = 0; first < plan.shifts; first += at_once)
      run_to_the_end(std::span(lineages).subspan(first, at_once), question.tolerance, control);
  } catch (const OutOfBudget&) {
    outcome.is_whole = false;
  }
  if (plan.picturing == Picturing::states) lineages.front().check_spread();
  if (!outcome.is_whole) return outcome;
  for (Lineage& own : lineages) {
    outcome.ledgers.push_back(std::move(own.ledger));
    outcome.samples.add(own.samples);
    outcome.work += own.work, outcome.bytes = std::max(outcome.bytes, own.bytes);
    outcome.particles = std::max(outcome.particles, own.particles);
  }
  outcome.efforts = std::move(lineages.front().efforts);
  return outcome;
}

}  // namespace patina::detail::pde

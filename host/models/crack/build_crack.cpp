// Lays out the table that the crack model reads.
#include <algorithm>
#include <bit>
#include <cmath>
#include <iterator>
#include <set>
#include <utility>
#include <vector>

#include "host/models/crack/crack_cells.hpp"
#include "host/models/crack/crack_model.hpp"

namespace patina::detail {
namespace {

using QuadRows = std::vector<Quad<double>>;

/// Of the flow, as a share of a life. Both precisions share their cells, and so their paths.
constexpr double cell_tolerance = 1e-7;

/// No simulation would ever meet a rarer outcome.
constexpr double least_weight = 1e-24;

/// Walker's alias table, by Vose's construction.
QuadRows alias_rows(const std::vector<ModeWeight>& law, std::size_t owner) {
  const double scale = static_cast<double>(law.size()) / total_weight(law);
  QuadRows rows;
  std::vector<std::size_t> light, heavy;
  for (const auto& [mode, weight] : law) {
    (scale * weight < 1 ? light : heavy).push_back(rows.size());
    const auto own = static_cast<double>(mode);
    rows.push_back({scale * weight, own, own, static_cast<double>(owner)});
  }
  while (!light.empty() && !heavy.empty()) {
    Quad<double>& short_slot = rows[light.back()];
    Quad<double>& donor = rows[heavy.back()];
    light.pop_back();
    short_slot.third = donor.second;
    donor.first -= 1 - short_slot.first;
    if (donor.first < 1) {
      light.push_back(heavy.back());
      heavy.pop_back();
    }
  }
  return rows;
}

/// The longest chain of jumps, or `max_stays` if the modes form a cycle.
std::uint32_t longest_chain(const CrackSpec& spec) {
  std::set<std::size_t> reached;
  for (const ModeWeight& start : spec.initial_law()) reached.insert(start.mode);
  for (std::uint32_t jumps = 0; jumps < spec.modes.size(); ++jumps) {
    std::set<std::size_t> next;
    for (const std::size_t mode : reached) {
      for (const JumpRule& rule : spec.modes[mode].jumps) {
        for (const ModeWeight& entry : rule.to) next.insert(entry.mode);
      }
    }
    if (next.empty()) return jumps;
    if (next == reached) break;
    reached = std::move(next);
  }
  return max_stays;
}

struct SectionRows {
  QuadRows outcomes, cycles, lengths, hazards, search, laws, edges;
  std::vector<ModeWeight> outcome_law;
  std::vector<double> hazard_at_end;  ///< of each cell, for each mode
  std::uint32_t search_levels = 0;
};

template <class Scalar>
void add_mode(const CrackSpec& spec, std::size_t mode, const std::vector<CrackCell>& cells,
              SectionRows& sections) {
  // Where a mode cannot jump, any valid law will do for the lanes that have ended.
  const JumpRule* previous = nullptr;
  double law = 0, law_size = 1;
  Scalar hazard_before = 0;  // rounded as the kernel rounds it, so that the search never goes back
  for (const CrackCell& cell : cells) {
    const auto& [cycles, later, forth, back] = cell.passages[mode];
    const JumpRule& rule = spec.modes[mode].rule_at(cell.from);
    if (!rule.to.empty() && (previous == nullptr || rule.to != previous->to)) {
      law = static_cast<double>(sections.laws.size());
      law_size = static_cast<double>(rule.to.size());
      std::ranges::copy(alias_rows(rule.to, mode), std::back_inserter(sections.laws));
      previous = &rule;
    }
    const double hazard = std::min(rule.rate * cycles, 1e30);
    sections.cycles.push_back({later, cycles, forth[0], forth[1]});
    sections.lengths.push_back({later, cycles, back[0], back[1]});
    sections.hazards.push_back({hazard_before, hazard, law, law_size});
    hazard_before += static_cast<Scalar>(std::min(hazard, Crack<Scalar>::impassable_hazard));
    sections.hazard_at_end.push_back(hazard_before);
  }
}

/// A first mode jumps in one of the cells, or in none.
void add_outcomes(const ModeWeight& start, std::size_t cells, SectionRows& sections) {
  const auto add = [&](double weight, std::size_t cell, const Quad<double>& timing,
                       const Quad<double>& sequel) {
    if (!(weight > least_weight)) return;
    const std::size_t outcome = start.mode * (cells + 1) + cell;
    sections.outcome_law.push_back({outcome, weight});
    sections.outcomes.resize(2 * outcome);
    sections.outcomes.insert(sections.outcomes.end(), {timing, sequel});
  };
  double weight = start.weight, before = 0;
  for (std::size_t cell = 0; cell < cells; ++cell) {
    const auto [later, within, constant, slope] = sections.lengths[start.mode * cells + cell];
    const auto [hazard_before, hazard, law, law_size] = sections.hazards[start.mode * cells + cell];
    const double chance = -std::expm1(-hazard);
    add(weight * chance, cell, {chance, 1 / hazard, before, within},
        {constant, slope, law, law_size});
    weight *= std::exp(-hazard);
    before += within;
  }
  add(weight, cells, {0, 0, before, 0}, {0, 0, 0, 1});
}

/// A slot's last entry is the share of it above its threshold.
QuadRows start_rows(std::vector<ModeWeight> law) {
  law.resize(std::bit_ceil(law.size() + 1), {law.front().mode, 0});
  QuadRows rows = alias_rows(law, 0);
  for (Quad<double>& row : rows) row.fourth = std::max(1 - row.first, 1e-7);
  return rows;
}

/// A node's keys are the hazards at the ends of its first four branches.
void add_search_trees(std::size_t modes, std::size_t cells, SectionRows& sections) {
  constexpr std::size_t branches = Crack<double>::branches;
  std::size_t leaves = 1;
  for (; leaves <= cells; leaves *= branches) ++sections.search_levels;
  for (std::size_t span = leaves / branches; span > 0; span /= branches) {
    for (std::size_t mode = 0; mode < modes; ++mode) {
      for (std::size_t first = 0; first < leaves; first += branches * span) {
        const auto key = [&](std::size_t branch) {
          const std::size_t last = first + branch * span - 1;
          return last < cells ? sections.hazard_at_end[mode * cells + last] : infinity;
        };
        sections.search.push_back({key(1), key(2), key(3), key(4)});
      }
    }
  }
}

template <class Scalar>
Tabled<Crack<Scalar>> build(const CrackSpec& spec) {
  const std::vector<CrackCell> cells = cut_into_cells(spec, cell_tolerance);
  SectionRows sections;
  sections.laws = alias_rows({{0, 1}}, 0);
  for (std::size_t mode = 0; mode < spec.modes.size(); ++mode)
    add_mode<Scalar>(spec, mode, cells, sections);
  const double total = total_weight(spec.initial_law());
  for (const auto& [mode, weight] : spec.initial_law())
    add_outcomes({mode, weight / total}, cells.size(), sections);
  const QuadRows starts = start_rows(sections.outcome_law);
  add_search_trees(spec.modes.size(), cells.size(), sections);
  for (const CrackCell& cell : cells)
    sections.edges.push_back({cell.from, cell.to - cell.from, 0, 0});

  std::vector<Quad<Scalar>> table;
  const auto append = [&](const QuadRows& rows) {
    const auto first_row = static_cast<std::uint32_t>(table.size());
    for (const auto& [a, b, c, d] : rows) {
      table.push_back({static_cast<Scalar>(a), static_cast<Scalar>(b), static_cast<Scalar>(c),
                       static_cast<Scalar>(d)});
    }
    return first_row;
  };
  append(sections.outcomes);
  const Crack<Scalar> model{.table = nullptr,
                            .rows = {append(sections.cycles), append(sections.lengths),
                                     append(sections.hazards), append(sections.search),
                                     append(sections.laws), append(sections.edges), append(starts)},
                            .modes = static_cast<std::uint32_t>(spec.modes.size()),
                            .cells = static_cast<std::uint32_t>(cells.size()),
                            .search_levels = sections.search_levels,
                            .start_count = static_cast<std::uint32_t>(starts.size()),
                            .most_jumps = longest_chain(spec)};
  return {model, std::move(table)};
}

}  // namespace

PlainModel build_model(const CrackSpec& spec, Precision precision) {
  if (precision == Precision::float32) return build<float>(spec);
  return build<double>(spec);
}

}  // namespace patina::detail

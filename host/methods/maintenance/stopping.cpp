#include "host/methods/maintenance/stopping.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/methods/maintenance/cell_problem.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t cells_per_task = 32;

/// Each number of jumps left has a table of its own up to this, and then every fifth more.
constexpr std::uint32_t dense_tables = 32;

/// Past the longest sampled life, more jumps are added only while the value changes by this share.
constexpr double settled_change = 1e-4;

/// The mean over the first stays, each followed exactly under its cell's answer.
double initial_value(const StoppingProblem& problem, const CellValues& now, const CellValues& later,
                     const Control& control) {
  const StayLog& starts = problem.grid.starts;
  const Maintenance& terms = problem.terms;
  std::vector<double> values(starts.size());
  parallel_for(control, starts.size(), 1024, [&](std::size_t row) {
    const std::span<const float> state = starts.state(row);
    const SampledStay& stay = starts.stays[row];
    const auto [level, wait] =
        now[static_cast<std::ptrdiff_t>(problem.grid.tree.cell_of(state))].answer;
    double delay = stay.length;
    double reward = later.after(stay, terms.reward_at(stay.next_damage));
    if (level <= stay.peak_damage) {
      delay = std::min(problem.model.delay_to(state, level), delay);
      reward = terms.reward_at(std::max(level, starts.damage(row)));
    } else if (wait < stay.length) {
      delay = wait;
      reward = terms.reward_at(problem.model.damage_after(state, delay));
    }
    values[row] = std::exp(-terms.discount_rate * delay) * reward;
  });
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

StoppingSolution work_backwards(const StoppingProblem& problem, std::uint64_t longest_life,
                                const Control& control) {
  const std::size_t cells = problem.grid.tree.cells();
  std::vector<CellProblem> problems(cells);
  std::vector<std::optional<CellProblem>> by_delay(
      cells);  // a second kind of answer, where it may help
  parallel_for(control, cells, cells / 64 + 1, [&](std::size_t cell) {
    problems[cell] = {problem, cell, problem.kind};
    if (problem.kind == RuleKind::flow && problems[cell].is_still() && problem.model.ages_unseen())
      by_delay[cell].emplace(problem, cell, RuleKind::projection);
  });

  const std::optional<std::int64_t> limit = problem.terms.max_jumps;
  const auto last = static_cast<std::uint32_t>(std::min<std::uint64_t>(
      static_cast<std::uint64_t>(limit.value_or(INT32_MAX)), 16 * longest_life));
  StoppingSolution solution{{0, problem.terms, problem.kind, problem.grid.tree, {}, {}}, HUGE_VAL};
  RuleData& rule = solution.rule;
  CellValues now(cells), later(cells);
  for (std::uint32_t left = 1, next_table = 1; left <= last; ++left) {
    std::swap(now, later);
    parallel_for(control, cells, cells_per_task, [&](std::size_t cell) {
      CellValue& value = now[static_cast<std::ptrdiff_t>(cell)] = problems[cell].solve(later);
      if (const auto& other = by_delay[cell])
        value = std::ranges::max(value, other->solve(later), {}, &CellValue::mean);
    });
    if (left < next_table && left < last) continue;
    next_table = left < dense_tables ? left + 1 : left + left / 5;
    report_progress(control, "rule", std::min(left / static_cast<double>(longest_life), 1.0));

    if (!limit) rule.answers.clear(), rule.jumps_left.clear();
    rule.jumps_left.push_back(limit ? left : 1);
    for (std::ptrdiff_t cell = 0; cell < std::ssize(problems); ++cell)
      rule.answers.push_back(now[cell].answer);
    if (left < longest_life && left < last) continue;
    const double before =
        std::exchange(solution.value, initial_value(problem, now, later, control));
    if (std::abs(solution.value - before) <= settled_change * std::abs(solution.value)) break;
  }
  return solution;
}

void add_ranges(const Grid& grid, RuleData& rule) {
  const std::size_t dimension = grid.stays.dimension;
  rule.lowest.assign(grid.tree.cells() * dimension, HUGE_VALF);
  rule.highest.assign(grid.tree.cells() * dimension, -HUGE_VALF);
  for (std::size_t cell = 0; cell < grid.tree.cells(); ++cell) {
    for (std::size_t row = grid.first_row[cell]; row < grid.first_row[cell + 1]; ++row) {
      for (std::size_t axis = 0, at = cell * dimension; axis < dimension; ++axis, ++at) {
        rule.lowest[at] = std::min(rule.lowest[at], grid.stays.state(row)[axis]);
        rule.highest[at] = std::max(rule.highest[at], grid.stays.state(row)[axis]);
      }
    }
  }
}

}  // namespace

StoppingSolution solve_stopping(const Degradation& model, const GridsData& grids,
                                const Maintenance& terms, RuleKind kind, const Control& control) {
  const auto solve = [&](const Grid& grid, RuleKind rule) {
    return work_backwards({model, grid, terms, rule}, grids.longest_life, control);
  };
  StoppingSolution solution = solve(grids.fine, kind);
  const double best =
      kind == RuleKind::flow ? solution.value : solve(grids.fine, RuleKind::flow).value;
  solution.grid_error = 2 * std::abs(best - solve(grids.coarse, RuleKind::flow).value) +
                        std::abs(best - solution.value);
  solution.rule.fingerprint = grids.fingerprint;
  add_ranges(grids.fine, solution.rule);
  return solution;
}

}  // namespace patina::detail

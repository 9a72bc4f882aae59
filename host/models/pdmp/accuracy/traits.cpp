#include "host/models/pdmp/accuracy/traits.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/base/sort_distinct.hpp"

namespace patina::detail::formula {
namespace {

/// But for the bounds of `min` and `max`, which may stand for no bound at all.
std::vector<double> constant_sizes(std::span<const Expr> roots) {
  std::vector<double> sizes{1};
  const auto add = [&](Expr part) {
    const double size = std::abs(part.constant().value_or(0));
    if (size > 0 && size < HUGE_VAL) sizes.push_back(size);
  };
  std::ranges::for_each(roots, add);
  for (const Expr part : ancestry(roots)) {
    if (part.op() == Op::min || part.op() == Op::max) continue;
    for (std::uint32_t i = 0; i < operand_count(part.op()); ++i) add(part.operand(i));
  }
  sort_distinct(sizes);
  return sizes;
}

bool are_close(double lower, double upper) {
  const auto is_float = [](double x) { return x < 1e38 && static_cast<float>(x) == x; };
  const double gap = upper / lower - 1;
  return gap > 1e-14 && gap < 1e-4 && !(is_float(lower) && is_float(upper));
}

void add_table(const Polyline& line, Traits& traits) {
  const std::vector<double>& knots = *line.knots;
  for (const std::vector<double>* const column : {&knots, &line.values}) {
    for (const double value : *column) {
      if (value != 0 && std::abs(std::log(std::abs(value))) > std::abs(std::log(traits.extreme)))
        traits.extreme = std::abs(value);
    }
  }
  const auto first = std::ranges::adjacent_find(knots, [](double left, double right) {
    return are_close(std::min(std::abs(left), std::abs(right)),
                     std::max(std::abs(left), std::abs(right)));
  });
  if (first != knots.end()) traits.close_pair = {first[0], first[1]};
}

}  // namespace

std::vector<Expr> flowing_inputs(const PdmpSpec& spec, Graph& graph) {
  std::vector flowing{graph.input(time_input), graph.input(stay_input)};
  for (std::uint32_t i = 0; i < spec.variables.size(); ++i) {
    if (spec.variables[i].derivative || spec.variables[i].flow)
      flowing.push_back(graph.input(first_variable_input + i));
  }
  return flowing;
}

Traits traits_of(const PdmpSpec& spec) {
  Graph graph = *spec.graph;
  const Dependence flows(flowing_inputs(spec, graph)), on_time{std::array{graph.input(time_input)}};
  std::vector<Expr> roots;
  for (const Formula* const formula : spec.formulas()) roots.push_back({&graph, formula->node});

  Traits traits;
  traits.has_draws = std::ranges::count(ancestry(roots), Op::draw, &Expr::op) > 0;
  for (const PdmpSpec::Variable& variable : spec.variables) {
    if (variable.derivative && flows({&graph, variable.derivative->node})) traits.has_odes = true;
  }
  for (const PdmpSpec::Jump& jump : spec.jumps) {
    if (jump.rate) traits.has_draws = true;
    if (jump.due) traits.has_clocks = true;
    for (const Formula& value : jump.values) {
      if (on_time({&graph, value.node})) traits.sets_timers = true;
    }
  }
  const std::vector<double> sizes = constant_sizes(roots);
  traits.extreme = sizes.front() * sizes.back() < 1 ? sizes.front() : sizes.back();
  std::set<NodeId> tables;
  for (const Expr part : ancestry(roots)) {
    if (part.op() == Op::table && tables.insert(part.operand(1).id).second)
      add_table(*graph.line(part.operand(1)), traits);
  }
  if (const auto first = std::ranges::adjacent_find(sizes, are_close); first != sizes.end())
    traits.close_pair = {first[0], first[1]};
  return traits;
}

}  // namespace patina::detail::formula

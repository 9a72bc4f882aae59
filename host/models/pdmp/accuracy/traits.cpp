#include "host/models/pdmp/accuracy/traits.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/base/sort_distinct.hpp"

namespace patina::detail::formula {
namespace {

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

/// But for the bounds of `min` and `max`, which may stand for no bound at all.
std::vector<Expr> numbers_in(const PdmpSpec& spec, Graph& graph) {
  std::vector<Expr> roots, numbers;
  for (const Formula* const formula : spec.formulas()) roots.push_back({&graph, formula->node});
  const auto add = [&](Expr part) {
    if (part.node().is_fixed) numbers.push_back(part);
  };
  std::ranges::for_each(roots, add);
  for (const Expr part : ancestry(roots)) {
    if (part.op() == Op::min || part.op() == Op::max || part.node().is_fixed) continue;
    for (std::uint32_t i = 0; i < operand_count(part.op()); ++i) add(part.operand(i));
  }
  return numbers;
}

void add_sizes(std::vector<double> numbers, Traits& traits) {
  for (double& number : numbers) number = std::abs(number);
  std::erase_if(numbers, [](double size) { return !(size > 0 && size < HUGE_VAL); });
  numbers.push_back(traits.extreme);
  numbers.push_back(1);
  sort_distinct(numbers);
  traits.extreme = numbers.front() * numbers.back() < 1 ? numbers.front() : numbers.back();
  if (const auto first = std::ranges::adjacent_find(numbers, are_close); first != numbers.end())
    traits.close_pair = {first[0], first[1]};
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
  std::vector<double> numbers;
  for (const Expr number : numbers_in(spec, graph))
    numbers.push_back(number.constant().value_or(0));
  add_sizes(std::move(numbers), traits);
  std::set<NodeId> tables;
  for (const Expr part : ancestry(roots)) {
    if (part.op() == Op::table && tables.insert(part.operand(1).id).second)
      add_table(*graph.line(part.operand(1)), traits);
  }
  return traits;
}

}  // namespace patina::detail::formula

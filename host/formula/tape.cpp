#include "host/formula/tape.hpp"

#include <cmath>

#include "kernels/core/formula/operations.hpp"

namespace patina::detail::formula {

Tape::Tape(std::span<const Expr> formulas) {
  std::unordered_map<NodeId, NodeId> places;
  for (const Expr expr : ancestry(formulas)) {
    places[expr.id] = static_cast<NodeId>(steps_.size());
    if (expr.op() == Op::table) lines_[steps_.size()] = expr.graph->line(expr.operand(1));
    if (expr.op() == Op::lookup && table_.empty()) table_ = expr.graph->table();
    Node& step = steps_.emplace_back(expr.node());
    for (std::uint32_t i = 0; i < operand_count(step.op); ++i)
      step.operands.at(i) = places.at(step.operands.at(i));
  }
  for (const Expr formula : formulas) results_.push_back(places.at(formula.id));
}

std::vector<double> Tape::operator()(std::span<const double> inputs,
                                     std::span<const double> parameters) const {
  std::vector<double> values(steps_.size());
  for (std::size_t i = 0; i < steps_.size(); ++i) {
    const Node& step = steps_[i];
    if (operand_count(step.op) == 0) {
      const std::span<const double> given = step.op == Op::input ? inputs : parameters;
      values[i] = step.op == Op::input || step.op == Op::parameter
                      ? given[static_cast<std::size_t>(step.value)]
                      : step.value;
      continue;
    }
    const auto operand = [&](std::size_t place) { return values[step.operands[place]]; };
    if (step.op == Op::table) values[i] = (*lines_.at(i))(operand(0));
    if (step.op == Op::lookup)
      values[i] = entry_at(table_.data(), static_cast<std::uint32_t>(table_.size()), operand(0));
    with_operation(step.op, [&]<Op Operation>() { values[i] = apply_to<Operation>(operand); });
    if (step.is_fixed && step.op == Op::pow)
      values[i] = std::pow(operand(0), operand(1));  // as a constant is folded
  }
  std::vector<double> results;
  results.reserve(results_.size());
  for (const NodeId place : results_) results.push_back(values[place]);
  return results;
}

}  // namespace patina::detail::formula

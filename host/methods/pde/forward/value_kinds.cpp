// Tells the discrete from the continuous, by the form of the formulas.
#include <algorithm>

#include "host/methods/pde/forward/layout.hpp"

namespace patina::detail::pde {
namespace {

bool is_comparison(Op op) { return op == Op::less || op == Op::less_equal; }

std::vector<Expr> assigned_values(const PlainProcess& process) {
  std::vector<Expr> values;
  values.reserve(process.start.assignments.size());
  for (const auto& [place, value] : process.start.assignments) values.push_back(value);
  for (const PlainJump& jump : process.jumps) {
    for (const auto& [place, value] : jump.assignments) values.push_back(value);
  }
  return values;
}

DrawRule rule_of(const formula::DrawnLaw& drawn) {
  if (drawn.is_bernoulli) return {DrawRule::bernoulli};
  return {drawn.law.kind == LawKind::poisson ? DrawRule::count : DrawRule::continuous,
          {.kind = drawn.law.kind, .table = drawn.law.table}};
}

std::map<NodeId, DrawRule> draw_rules(const PlainProcess& process) {
  const std::vector<Expr> values = assigned_values(process);
  std::vector<Expr> nodes, draws;
  std::vector<bool> seen, is_used_whole(process.graph->size());
  for (const Expr value : values) {
    process.walk(value, seen,
                 [&](Expr node) { (node.op() == Op::draw ? draws : nodes).push_back(node); });
    is_used_whole[value.id] = true;
  }
  std::map<NodeId, DrawRule> rules;
  for (const Expr draw : draws) {
    const auto drawn = process.laws.find(draw.id);
    DrawRule& rule = rules[draw.id] =
        drawn != process.laws.end() ? rule_of(drawn->second) : DrawRule();
    for (const Expr number : process.operands_of(draw))
      rule.numbers.push_back(number.id), is_used_whole[number.id] = true;
  }
  const formula::Dependence is_random(draws);
  for (const Expr node : nodes) {
    for (std::size_t i = 0; i < operand_count(node.op()); ++i) {
      const auto rule = rules.find(node.operand(i).id);
      if (rule == rules.end()) continue;
      if (is_comparison(node.op()) && !is_random(node.operand(1 - i))) {
        rule->second.cuts.push_back(node.operand(1 - i).id);
      } else {
        is_used_whole[rule->first] = true;
      }
    }
  }
  for (auto& [node, rule] : rules) {
    if (rule.kind == DrawRule::continuous && !is_used_whole[node]) rule.kind = DrawRule::compared;
  }
  return rules;
}

bool takes_any_value(Expr value, const ValueKinds& kinds, std::unordered_map<NodeId, bool>& known) {
  return fold(value, known, [&](Expr part, std::span<const bool> in) -> bool {
    switch (part.op()) {
      case Op::input: return kinds.is_continuous[place_of(part)];
      case Op::draw: return kinds.draws.at(part.id).is_continuous();
      case Op::select: return in[1] || in[2];
      case Op::table: return in[0] && part.graph->line(part.operand(1))->slopes != nullptr;
      case Op::floor:
      case Op::lookup: return false;
      default: return !part.is_condition() && std::ranges::count(in, true) > 0;
    }
  });
}

}  // namespace

ValueKinds::ValueKinds(const PlainProcess& process) : draws(draw_rules(process)) {
  for (const PlainVariable& variable : process.variables)
    is_continuous.push_back(!variable.slope.is(0));
  std::vector<const PlainJump*> jumps{&process.start};
  for (const PlainJump& jump : process.jumps) jumps.push_back(&jump);
  for (bool has_grown = true; std::exchange(has_grown, false);) {
    std::unordered_map<NodeId, bool> known;
    for (const PlainJump* jump : jumps) {
      for (const auto& [place, value] : jump->assignments) {
        if (!is_continuous[place] && takes_any_value(value, *this, known))
          is_continuous[place] = has_grown = true;
      }
    }
  }

  std::vector<bool> decides(is_continuous.size()), seen;
  for (const std::size_t place : process.variables_in(process.failures)) decides[place] = true;
  for (const PlainJump& jump : process.jumps) {
    for (const auto& [place, value] : jump.assignments) {
      if (!decides[place] && is_continuous[place]) continue;
      process.walk(value, seen, [this](Expr node) {
        if (node.op() == Op::draw) draws.at(node.id).may_decide = true;
      });
    }
  }
}

}  // namespace patina::detail::pde

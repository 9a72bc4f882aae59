#include "host/formula/factoring.hpp"

#include <algorithm>
#include <cmath>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {
namespace {

/// A longer sum or product, or a higher power, is left as it is written.
constexpr std::size_t most_factors = 16;
constexpr int highest_power = 16;

bool cancel(double a, double b) { return std::abs(a + b) <= 1e-15 * std::abs(a); }

void multiply_by(std::map<NodeId, int>& powers, const std::map<NodeId, int>& others, int sign) {
  for (const auto& [node, power] : others) {
    powers[node] += sign * power;
    if (powers[node] == 0) powers.erase(node);
  }
}

bool is_manageable(const Factored& product) {
  const double size = std::abs(product.coefficient);
  return (size == 0 || (size > 1e-100 && size < 1e100)) && product.powers.size() <= most_factors &&
         std::ranges::all_of(product.powers, [](const auto& entry) {
           return std::abs(entry.second) <= highest_power;
         });
}

}  // namespace

Factored Factoring::operator()(Expr formula) {
  return fold(formula, known_, [this](Expr node, std::span<const Factored> in) {
    const Factored product = of_node(node, in);
    return is_manageable(product) ? product : factor(node, false);
  });
}

Expr Factoring::written(const Factored& product) const {
  // NOLINTNEXTLINE(misc-const-correctness): both change, through a conditional
  Expr above = graph_.constant(product.coefficient), below = graph_.constant(1);
  std::vector<std::pair<Expr, int>> factors;
  factors.reserve(product.powers.size());
  for (const auto& [node, power] : product.powers) factors.emplace_back(Expr{&graph_, node}, power);
  // The constants come first, to be folded.
  std::ranges::stable_sort(factors, {}, [](const auto& entry) {
    return std::pair(!entry.first.node().is_fixed, entry.first.node().shape);
  });
  for (const auto& [node, power] : factors) {
    Expr& side = power > 0 || node.node().is_fixed ? above : below;
    side = side * pow(node, node.node().is_fixed ? power : std::abs(power));
  }
  return above / below;
}

bool Factoring::keeps_its_sign(const Factored& product) const {
  return std::ranges::all_of(product.powers, [this](const auto& entry) {
    return entry.second % 2 == 0 || keeps_sign_.at(entry.first);
  });
}

Factored Factoring::factor(Expr node, bool keeps_sign) {
  keeps_sign_[node.id] |= keeps_sign || !flows_(node) || node.node().is_non_negative;
  return {1, {{node.id, 1}}};
}

Factored Factoring::of_node(Expr node, std::span<const Factored> in) {
  switch (node.op()) {
    case Op::constant: return {node.node().value};
    case Op::negative: return {-in[0].coefficient, in[0].powers};
    case Op::multiply:
    case Op::divide: {
      const bool divides = node.op() == Op::divide;
      Factored product = in[0];
      product.coefficient *= divides ? 1 / in[1].coefficient : in[1].coefficient;
      multiply_by(product.powers, in[1].powers, divides ? -1 : 1);
      return product;
    }
    case Op::add:
    case Op::subtract:
      if (!flows_(node)) break;
      return sum_of(in[0], {(node.op() == Op::add ? 1 : -1) * in[1].coefficient, in[1].powers});
    case Op::expm1:
    case Op::log1p:
    case Op::atan:
    case Op::tanh: return factor(node, keeps_its_sign(in[0]));
    case Op::select: {
      const bool is_one_branch =
          !flows_(node.operand(0)) || node.operand(1).is(0) || node.operand(2).is(0);
      return factor(node, is_one_branch && keeps_its_sign(in[1]) && keeps_its_sign(in[2]));
    }
    default: break;
  }
  return factor(node, false);
}

Factored Factoring::sum_of(Factored a, Factored b) {
  std::map<NodeId, int> common;
  for (const auto& [node, power] : a.powers) {
    const auto other = b.powers.find(node);
    if (other != b.powers.end() && power * other->second > 0)
      common[node] = power > 0 ? std::min(power, other->second) : std::max(power, other->second);
  }
  Terms terms;
  for (Factored* const part : {&a, &b}) {
    multiply_by(part->powers, common, -1);
    const bool is_lone = part->powers.size() == 1 && part->powers.begin()->second == 1;
    const auto inner = is_lone ? sums_.find(part->powers.begin()->first) : sums_.end();
    for (const auto& [powers, weight] :
         inner != sums_.end() ? inner->second : Terms{{part->powers, 1}}) {
      const double added = weight * part->coefficient;
      double& sum = terms[powers];
      sum = cancel(sum, added) ? 0 : sum + added;
    }
  }
  std::erase_if(terms, [](const auto& term) { return term.second == 0; });
  if (terms.empty()) return {0};
  Factored product = as_one_factor(terms);
  multiply_by(product.powers, common, 1);
  return product;
}

Factored Factoring::as_one_factor(const Terms& terms) {
  const auto& [first, first_weight] = *terms.begin();
  const auto& [last, last_weight] = *terms.rbegin();
  if (terms.size() == 1) return {first_weight, first};
  if (terms.size() == 2 && first.empty() && last.size() == 1 && last.begin()->second == 1 &&
      cancel(first_weight, last_weight)) {
    if (const Expr only{&graph_, last.begin()->first}; only.op() == Op::exp) {
      const Expr rise = make(Op::expm1, only.operand(0));
      return {last_weight, factor(rise, keeps_its_sign((*this)(only.operand(0)))).powers};
    }
  }
  Expr sum = graph_.constant(0);
  bool are_alike = true;
  for (const auto& [powers, weight] : terms) {
    sum = sum + written({weight, powers});
    are_alike = are_alike && (weight > 0) == (first_weight > 0) &&
                written({1, powers}).node().is_non_negative;
  }
  if (terms.size() <= most_factors) sums_[sum.id] = terms;
  return factor(sum, are_alike);
}

}  // namespace patina::detail::formula

#include "host/formula/graph.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/formula/algebra.hpp"
#include "kernels/core/formula/operations.hpp"

namespace patina::detail::formula {
namespace {

double folded(Op op, std::span<const Expr> in) {
  const auto operand = [&](std::size_t i) { return in[i].node().value; };
  if (op == Op::pow) return std::pow(operand(0), operand(1));  // exact where it can be
  if (op == Op::table) return (*in[0].graph->line(in[1]))(operand(0));
  double value = 0;
  with_operation(op, [&]<Op Operation>() { value = apply_to<Operation>(operand); });
  return value;
}

/// Of a commutative operation: what it is if `known` is a constant that settles it.
std::optional<Expr> absorbed(Op op, Expr known, Expr other) {
  const auto by = [&](double neutral, double dominant) -> std::optional<Expr> {
    if (known.is(neutral)) return other;
    if (known.is(dominant)) return known;
    return std::nullopt;
  };
  switch (op) {
    case Op::add: return other.op() == Op::negative ? known - other.operand(0) : by(0, NAN);
    case Op::multiply: return known.is(-1) ? -other : by(1, 0);
    case Op::min: return by(HUGE_VAL, -HUGE_VAL);
    case Op::max: return by(-HUGE_VAL, HUGE_VAL);
    case Op::both: return by(1, 0);
    case Op::either: return by(0, 1);
    default: return std::nullopt;
  }
}

std::optional<Expr> simplified(Op op, std::span<const Expr> in) {
  const Expr a = in[0];
  if (in.size() == 1) {
    if ((op == Op::negative || op == Op::negate) && a.op() == op) return a.operand(0);
    if (op == Op::abs && a.node().is_non_negative) return a;
    return std::nullopt;
  }
  const Expr b = in[1];
  const auto is_not_positive = [](Expr x) {
    return x.op() == Op::negative && x.operand(0).node().is_non_negative;
  };
  if (op == Op::max && b.is(0) && is_not_positive(a)) return b;
  if (op == Op::less && a.is(0) && is_not_positive(b)) return a;
  switch (op) {
    case Op::subtract:
      if (b.is(0)) return a;
      if (a.is(0)) return -b;
      if (b.op() == Op::negative) return a + b.operand(0);
      return std::nullopt;
    case Op::divide: return a.is(0) || b.is(1) ? std::optional(a) : std::nullopt;
    case Op::ranged: return b.is(1) ? std::optional(a) : std::nullopt;
    case Op::table: return std::nullopt;
    case Op::poison:
      return std::isfinite(b.constant().value_or(NAN)) ? std::optional(a) : std::nullopt;
    case Op::select:
      if (a.constant()) return a.is(0) ? in[2] : b;
      if (a.op() == Op::negate) return select(a.operand(0), in[2], b);
      return b.id == in[2].id ? std::optional(b) : std::nullopt;
    case Op::min:
    case Op::max:
    case Op::both:
    case Op::either:
      if (a.id == b.id) return a;
      break;
    default: break;
  }
  if (const auto result = absorbed(op, a, b)) return result;
  return absorbed(op, b, a);
}

bool cannot_be_negative(Op op, std::span<const Expr> in) {
  const auto holds = [](Expr operand) { return operand.node().is_non_negative; };
  switch (op) {
    case Op::abs:
    case Op::sqrt:
    case Op::exp:
    case Op::erfc:
    case Op::uniform_of: return true;
    case Op::multiply: return in[0].id == in[1].id || std::ranges::all_of(in, holds);
    case Op::add:
      if ((in[0].op() == Op::expm1 && in[1].is(1)) || (in[1].op() == Op::expm1 && in[0].is(1)))
        return true;
      [[fallthrough]];
    case Op::divide:
    case Op::min:
    case Op::floor:
    case Op::select: return std::ranges::all_of(in, holds);
    case Op::max: return std::ranges::any_of(in, holds);
    case Op::pow:
    case Op::ranged: return holds(in[0]);
    case Op::table: return in[0].graph->line(in[1])->is_non_negative;
    default: return false;
  }
}

bool gives_condition(Op op) { return op == Op::negate || (op >= Op::less && op <= Op::either); }

}  // namespace

std::optional<double> Expr::constant() const {
  return op() == Op::constant ? std::optional(node().value) : std::nullopt;
}

bool Expr::is_condition() const {
  if (op() == Op::ranged) return operand(0).is_condition();
  return gives_condition(op()) || is(0) || is(1);
}

Expr Graph::on_line(const std::shared_ptr<const Polyline>& line, Expr x) {
  const auto number = std::ranges::find(lines_, line) - lines_.begin();
  if (number == std::ssize(lines_)) lines_.push_back(line);
  return formula::make(Op::table, x, static_cast<double>(number));
}

Expr Graph::make(Op op, std::span<const Expr> operands) {
  const auto is_constant = [](Expr operand) { return operand.op() == Op::constant; };
  if (op != Op::lookup && op != Op::ranged && std::ranges::all_of(operands, is_constant))
    return constant(folded(op, operands) + 0.0);  // no -0
  if (const auto simpler = simplified(op, operands)) return *simpler;

  Node node{op, {}, 0, gives_condition(op) || cannot_be_negative(op, operands)};
  std::ranges::transform(operands, node.operands.begin(), &Expr::id);
  const bool commutes = op == Op::add || op == Op::multiply || op == Op::equal;
  // By shape, so that the order does not depend on which was made first.
  if (commutes && operands[0].node().shape > operands[1].node().shape)
    std::swap(node.operands[0], node.operands[1]);
  return intern(node);
}

Expr Graph::intern(Node node) {
  const auto bits_of = [](const Node& any) { return std::bit_cast<std::uint64_t>(any.value); };
  const auto mix = [](std::uint64_t hash, std::uint64_t word) {
    return (std::rotl(hash, 29) ^ word ^ word >> 32) * 0x9E37'79B9'7F4A'7C15;
  };
  std::uint64_t key = node.shape = mix(static_cast<std::uint64_t>(node.op) + 1, bits_of(node));
  node.is_fixed = node.op == Op::constant || node.op == Op::parameter ||
                  (node.op > Op::lookup && node.op != Op::ranged);
  for (const NodeId operand : std::span(node.operands).first(operand_count(node.op))) {
    key = mix(key, operand);
    node.shape = mix(node.shape, nodes_[operand].shape);
    node.is_fixed = node.is_fixed && nodes_[operand].is_fixed;
  }
  // So a formula rounds alike whether a number is written into it or given at run time.
  if (node.is_fixed) node.shape = 0;
  for (auto [entry, end] = ids_.equal_range(key); entry != end; ++entry) {
    const Node& known = nodes_[entry->second];
    if (known.op == node.op && known.operands == node.operands && bits_of(known) == bits_of(node))
      return {this, entry->second};
  }
  nodes_.push_back(node);
  return {this, ids_.emplace(key, static_cast<NodeId>(nodes_.size() - 1))->second};
}

std::vector<Expr> ancestry(std::span<const Expr> roots) {
  std::vector<Expr> order;
  std::unordered_map<NodeId, bool> seen;
  for (const Expr root : roots) {
    fold(root, seen, [&](Expr expr, std::span<const bool>) {
      order.push_back(expr);
      return true;
    });
  }
  return order;
}

Expr rebuilt(Expr expr, std::span<const Expr> operands) {
  const Node node = expr.node();
  const bool is_same =
      std::ranges::equal(operands, std::span(node.operands).first(operands.size()), {}, &Expr::id);
  return is_same ? expr : expr.graph->make(node.op, operands);
}

Dependence::Dependence(std::span<const Expr> parts) {
  for (const Expr part : parts) known_[part.id] = true;
}

bool Dependence::operator()(Expr formula) const {
  return fold(formula, known_, [](Expr, std::span<const bool> operands) {
    return std::ranges::count(operands, true) > 0;
  });
}

}  // namespace patina::detail::formula

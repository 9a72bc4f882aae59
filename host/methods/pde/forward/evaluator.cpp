#include "host/methods/pde/forward/evaluator.hpp"

#include <algorithm>
#include <cmath>

#include "host/math/statistics.hpp"

namespace patina::detail::pde {

/// A draw's offset is its uniform value, or, if negative, that less 1.
double unary_value(Op op, double x) {
  switch (op) {
    case Op::negative: return -x;
    case Op::negate: return 1 - x;
    case Op::abs: return std::abs(x);
    case Op::floor: return std::floor(x);
    case Op::sqrt: return std::sqrt(x);
    case Op::exp: return std::exp(x);
    case Op::expm1: return std::expm1(x);
    case Op::log: return std::log(x);
    case Op::log1p: return std::log1p(x);
    case Op::sin: return std::sin(x);
    case Op::cos: return std::cos(x);
    case Op::atan: return std::atan(x);
    case Op::tanh: return std::tanh(x);
    case Op::erfc: return std::erfc(x);
    case Op::uniform_of: return x < 0 ? 1 + x : x;
    case Op::log_uniform_of: return x < 0 ? std::log1p(x) : std::log(x);
    case Op::normal_of:
      return std::abs(x) > 0 && std::abs(x) < 1
                 ? (x < 0 ? normal_upper_quantile(-x) : -normal_upper_quantile(x))
                 : NAN;
    default: return NAN;
  }
}

double StateEvaluator::value_of_draw(std::size_t rule) {
  if (!std::isnan(drawn[rule])) return drawn[rule];
  for (const NodeId number : layout_.draws[rule].numbers) (*this)(number);
  if (!missing_draw) missing_draw = rule;
  return NAN;
}

double StateEvaluator::value_of(const LaidNode& node) {
  if (node.op == Op::input) return row_[node.in[0]];
  if (node.op == Op::draw) return value_of_draw(node.in[0]);
  const double a = (*this)(node.in[0]);
  const auto b = [&] { return (*this)(node.in[1]); };
  // A flow may end just past the edge of a root's domain. One that goes on there is caught by its
  // series.
  const bool may_overshoot = node.pace == Pace::with_flow;
  switch (node.op) {
    case Op::add: return a + b();
    case Op::subtract: return a - b();
    case Op::multiply: return a == 0 ? 0 : a * b();
    case Op::divide: return a / (b() + 0.0);
    case Op::sqrt: return std::sqrt(may_overshoot && a < 0 ? 0 : a);
    case Op::pow: return std::pow(may_overshoot && a < 0 && b() != std::floor(b()) ? 0 : a, b());
    case Op::min: return std::min(b(), a);
    case Op::max: return std::max(b(), a);
    case Op::less: return a < b() ? 1 : 0;
    case Op::less_equal: return a <= b() ? 1 : 0;
    case Op::equal: return a == b() ? 1 : 0;
    case Op::both: return a > 0 ? b() : 0;
    case Op::either: return a > 0 ? 1 : b();
    case Op::select: return (*this)(node.in[a > 0 ? 1 : 2]);
    case Op::table: return (*node.line)(a);
    case Op::lookup: {
      const std::vector<double>& table = layout_.graph->table();
      return a >= 0 ? table[static_cast<std::size_t>(
                          std::min(a, static_cast<double>(table.size() - 1)))]
                    : table[0];
    }
    default: return unary_value(node.op, a);
  }
}

double StateEvaluator::work_out(NodeId id) {
  const double value = value_of(layout_.nodes[id]);
  Remembered& known = memory_[id];
  operations += known.pace == Pace::never ? 0 : 1;
  known.epoch = epochs_[static_cast<std::size_t>(known.pace)];
  return known.value = value;
}

}  // namespace patina::detail::pde

#include "host/formula/derivative.hpp"

#include <algorithm>
#include <numbers>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {
namespace {

/// Of a function of one operand, with respect to it.
Term own_slope(Expr f) {
  const Expr a = f.operand(0);
  switch (f.op()) {
    case Op::negative: return -1;
    case Op::abs: return select(a < 0, -1, 1);
    case Op::sqrt: return 0.5 / f;
    case Op::exp: return f;
    case Op::expm1: return f + 1;
    case Op::log: return 1 / a;
    case Op::log1p: return 1 / (1 + a);
    case Op::sin: return make(Op::cos, a);
    case Op::cos: return -make(Op::sin, a);
    case Op::atan: return 1 / (1 + a * a);
    case Op::tanh: return 1 - f * f;
    case Op::erfc: return -2 * std::numbers::inv_sqrtpi * exp(-(a * a));
    case Op::normal_of: return std::sqrt(2 * std::numbers::pi) * exp(0.5 * (f * f));
    case Op::uniform_of: return 1;
    case Op::log_uniform_of: return 1 / make(Op::uniform_of, a);
    default: return 0;
  }
}

/// An infinite slope times an operand that stands still is 0, as in sqrt(max(t - 4, 0)) before 4.
Expr steep_product(Expr slope, Expr rate) {
  return rate.constant() ? slope * rate : select(equal(rate, 0), 0, slope * rate);
}

Expr chain_rule(Expr f, std::span<const Expr> rates) {
  const Expr zero = f.graph->constant(0);
  if (std::ranges::all_of(rates, [](Expr rate) { return rate.is(0); })) return zero;
  if (f.op() == Op::sqrt) return steep_product(own_slope(f).in(*f.graph), rates[0]);
  if (rates.size() == 1) return own_slope(f) * rates[0];

  const Expr a = f.operand(0), b = f.operand(1), da = rates[0], db = rates[1];
  switch (f.op()) {
    case Op::add: return da + db;
    case Op::subtract: return da - db;
    case Op::multiply: return a.id == b.id ? 2 * a * da : da * b + a * db;
    case Op::divide: return (da - f * db) / b;
    case Op::pow: return steep_product(b * pow(a, b - 1), da) + steep_product(log(a), f * db);
    case Op::min: return select(a < b, da, db);
    case Op::max: return select(b < a, da, db);
    case Op::select: return select(a, db, rates[2]);
    case Op::table: {
      const auto slopes = f.graph->line(b)->slopes;
      return slopes ? f.graph->on_line(slopes, a) * da : zero;
    }
    default: return zero;
  }
}

}  // namespace

Expr Differentiation::operator()(Expr formula) const { return fold(formula, known_, chain_rule); }

}  // namespace patina::detail::formula

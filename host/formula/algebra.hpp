// Builds formulas with the notation of C++. Of an operation's operands, one must be an `Expr`.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

/// A formula or a number.
class Term {
 public:
  Term(Expr expr) : expr_(expr) {}          // NOLINT(misc-explicit-constructor): that is its use
  Term(double number) : number_(number) {}  // NOLINT(misc-explicit-constructor)

  Graph* graph() const { return expr_.graph; }
  Expr in(Graph& graph) const { return expr_.graph != nullptr ? expr_ : graph.constant(number_); }

 private:
  Expr expr_;
  double number_ = 0;
};

template <class... Terms>
Expr make(Op op, const Terms&... terms) {
  Graph& graph = *std::max({Term(terms).graph()...});
  return graph.make(op, std::array{Term(terms).in(graph)...});
}

inline Expr operator+(Term a, Term b) { return make(Op::add, a, b); }
inline Expr operator-(Term a, Term b) { return make(Op::subtract, a, b); }
inline Expr operator*(Term a, Term b) { return make(Op::multiply, a, b); }
inline Expr operator/(Term a, Term b) { return make(Op::divide, a, b); }
inline Expr operator<(Term a, Term b) { return make(Op::less, a, b); }
inline Expr operator<=(Term a, Term b) { return make(Op::less_equal, a, b); }
inline Expr operator&&(Expr a, Expr b) { return make(Op::both, a, b); }
inline Expr operator||(Expr a, Expr b) { return make(Op::either, a, b); }
inline Expr operator!(Expr a) { return make(Op::negate, a); }
inline Expr operator-(Expr a) { return make(Op::negative, a); }

inline Expr equal(Term a, Term b) { return make(Op::equal, a, b); }
inline Expr min(Term a, Term b) { return make(Op::min, a, b); }
inline Expr max(Term a, Term b) { return make(Op::max, a, b); }
inline Expr select(Expr condition, Term yes, Term no) {
  return make(Op::select, condition, yes, no);
}
inline Expr abs(Expr a) { return make(Op::abs, a); }
inline Expr floor(Expr a) { return make(Op::floor, a); }
inline Expr sqrt(Expr a) { return make(Op::sqrt, a); }
inline Expr exp(Expr a) { return make(Op::exp, a); }
inline Expr log(Expr a) { return make(Op::log, a); }
inline Expr lookup(Expr index) { return make(Op::lookup, index); }

/// `op` of one or more values, taken in pairs: that rounds less than a chain, and runs sooner.
inline Expr of_all(Op op, std::span<const Expr> values) {
  if (values.size() == 1) return values.front();
  const Expr left = of_all(op, values.first(values.size() / 2));
  return make(op, left, of_all(op, values.subspan(values.size() / 2)));
}

/// The value at the place `index`; the last, if there is no such place.
inline Expr at_place(std::span<const Expr> values, Expr index) {
  Expr found = values.back();
  for (std::size_t i = values.size() - 1; i-- > 0;)
    found = select(equal(index, static_cast<double>(i)), values[i], found);
  return found;
}

/// The place of the first that holds, or else `otherwise`.
inline Expr first_of(std::span<const Expr> conditions, double otherwise) {
  Expr first = conditions[0].graph->constant(otherwise);
  for (std::size_t i = conditions.size(); i-- > 0;)
    first = select(conditions[i], static_cast<double>(i), first);
  return first;
}

inline Expr first_or_last(std::span<const Expr> conditions) {
  return first_of(conditions, static_cast<double>(conditions.size() - 1));
}

/// Small whole powers are products, which are quicker and exact for whole numbers.
inline Expr pow(Expr base, Term power) {
  const double n = power.in(*base.graph).constant().value_or(NAN);
  if (n == 0.5) return sqrt(base);
  if (base.constant() || !(std::abs(n) <= 16) || n != std::floor(n))
    return make(Op::pow, base, power);
  if (n < 0) return 1 / pow(base, -n);
  if (n == 0) return base.graph->constant(1);
  const Expr half = pow(base, std::floor(n / 2));
  return std::fmod(n, 2) == 0 ? half * half : half * half * base;
}

}  // namespace patina::detail::formula

#include "host/formula/enclosure.hpp"

#include <algorithm>
#include <numbers>
#include <utility>
#include <vector>

#include "host/formula/algebra.hpp"
#include "host/formula/tables.hpp"

namespace patina::detail::formula {
namespace {

Band spanning(Expr a, Expr b) { return {min(a, b), max(a, b)}; }
Band joined(Band a, Band b) { return {min(a.low, b.low), max(a.high, b.high)}; }

Band sizes(Band a) {
  if (a.low.node().is_non_negative) return a;
  return {max(max(a.low, -a.high), 0), max(-a.low, a.high)};
}

/// Of `a` times or over one value.
Band scaled(Op op, Band a, Expr factor) {
  const Band ends{make(op, a.low, factor), make(op, a.high, factor)};
  if (factor.node().is_non_negative) return ends;
  return factor.constant() ? Band{ends.high, ends.low} : spanning(ends.low, ends.high);
}

Band product(Band a, Band b) {
  if (b.is_point()) return scaled(Op::multiply, a, b.low);
  if (a.is_point()) return scaled(Op::multiply, b, a.low);
  if (a.low.node().is_non_negative && b.low.node().is_non_negative)
    return {a.low * b.low, a.high * b.high};
  if (a.low.node().is_non_negative) std::swap(a, b);
  return joined(scaled(Op::multiply, a, b.low), scaled(Op::multiply, a, b.high));
}

Band reciprocal(Band a, double pole) {
  const Expr is_positive = 0 < a.low, is_negative = a.high < 0;
  return {select(is_negative || (0 <= a.low && 0 < a.high), 1 / a.high, -pole),
          select(is_positive || (a.high <= 0 && a.low < 0), 1 / a.low, pole)};
}

/// A negative base is allowed only a whole power, whose sign is then left open.
Band power(Band base, Band exponent, bool has_no_negative_base, double pole) {
  const Band size = has_no_negative_base ? Band{max(base.low, 0), base.high} : sizes(base);
  const auto to = [&](Expr n) {
    return spanning(min(pole, make(Op::pow, size.low, n)), min(pole, make(Op::pow, size.high, n)));
  };
  const Band band = joined(to(exponent.low), to(exponent.high));
  if (has_no_negative_base) return band;
  return {select(base.low < 0, -band.high, band.low), band.high};
}

/// `crest` is where the wave is 1, in turns.
Band wave(Op op, Band a, double crest) {
  const auto passes = [&](double turns) {
    constexpr double per_radian = std::numbers::inv_pi / 2;
    return floor(a.low * per_radian - turns) < floor(a.high * per_radian - turns);
  };
  const Band ends = spanning(make(op, a.low), make(op, a.high));
  return {select(passes(crest + 0.5), -1, ends.low), select(passes(crest), 1, ends.high)};
}

Band of_one(Op op, Band a, double pole) {
  switch (op) {
    case Op::negative:
    case Op::negate:
    case Op::erfc: return {make(op, a.high), make(op, a.low)};
    case Op::abs: return sizes(a);
    case Op::sqrt: return {sqrt(max(a.low, 0)), sqrt(a.high)};
    case Op::log:
    case Op::log1p: return {max(make(op, a.low), -pole), make(op, a.high)};
    case Op::sin: return wave(op, a, 0.25);
    case Op::cos: return wave(op, a, 0);
    default: return {make(op, a.low), make(op, a.high)};
  }
}

Band bounds_of(Expr f, std::span<const Band> in, double pole) {
  if (std::ranges::all_of(in, &Band::is_point)) {
    std::vector<Expr> points;
    std::ranges::transform(in, std::back_inserter(points), &Band::low);
    const Expr point = in.empty() ? f : f.graph->make(f.op(), points);
    return {point, point};
  }
  if (in.size() == 1) return of_one(f.op(), in[0], pole);
  const Band a = in[0], b = in[1];
  switch (f.op()) {
    case Op::subtract: return {a.low - b.high, a.high - b.low};
    case Op::multiply:
      return f.operand(0).id == f.operand(1).id ? product(sizes(a), sizes(a)) : product(a, b);
    case Op::divide:
      if (b.is_point() && b.low.node().is_fixed) return scaled(Op::multiply, a, 1 / b.low);
      return b.is_point() ? scaled(Op::divide, a, b.low) : product(a, reciprocal(b, pole));
    case Op::pow: {
      const double n = b.is_point() ? b.low.constant().value_or(0) : 0;
      return power(a, b, f.operand(0).node().is_non_negative || n != std::floor(n), pole);
    }
    case Op::less:
    case Op::less_equal: return {make(f.op(), a.high, b.low), make(f.op(), a.low, b.high)};
    case Op::equal: return {a.high <= b.low && b.high <= a.low, a.low <= b.high && b.low <= a.high};
    case Op::poison: return a;
    case Op::table: return TableRows(f).bounds(a);
    case Op::select: {
      if (b.low.is(1) && b.high.is(1) && in[2].low.is(0) && in[2].high.is(0)) return a;
      const Band either = joined(b, in[2]);
      if (a.is_point()) return {select(a.low, b.low, in[2].low), select(a.low, b.high, in[2].high)};
      return {select(a.low, b.low, select(a.high, either.low, in[2].low)),
              select(a.low, b.high, select(a.high, either.high, in[2].high))};
    }
    default: return {make(f.op(), a.low, b.low), make(f.op(), a.high, b.high)};
  }
}

}  // namespace

Band Enclosure::operator()(Expr formula) {
  return fold(formula, known_,
              [this](Expr f, std::span<const Band> in) { return bounds_of(f, in, pole_); });
}

Band Enclosure::of_slope(Expr slope) {
  return fold(slope, known_in_slopes_, [this](Expr f, std::span<const Band> in) {
    Band band = bounds_of(f, in, pole_);
    if (f.op() == Op::less && !band.is_point()) band.low = in[0].high <= in[1].low && band.high;
    return band;
  });
}

Expr Enclosure::may_step(Expr formula) {
  Expr steps = formula.graph->constant(0);
  for (const Expr part : ancestry({&formula, 1})) {
    if (part.op() == Op::table && !TableRows(part).line.slopes) {
      const Band x = (*this)(part.operand(0));
      if (!x.is_point())
        steps = steps || TableRows(part).row_of(x.low) < TableRows(part).row_of(x.high);
    }
    if (part.op() != Op::floor && part.op() != Op::divide && !part.is_condition()) continue;
    const Band band = (*this)(part.op() == Op::divide ? part.operand(1) : part);
    if (band.is_point()) continue;
    steps =
        steps || (part.op() == Op::divide ? band.low < 0 && 0 < band.high : band.low < band.high);
  }
  return steps;
}

}  // namespace patina::detail::formula

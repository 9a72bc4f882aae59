#include "host/formula/extent.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail::formula {
namespace {

/// Bounds on a value that may overflow, but is not NaN unless it `may_be_nan`.
struct Extent {
  double low = -HUGE_VAL, high = HUGE_VAL;
  bool may_be_nan = true;

  bool is_finite() const { return !may_be_nan && -HUGE_VAL < low && high < HUGE_VAL; }
};

Extent between(std::initializer_list<double> values) {
  return {std::min(values), std::max(values), false};
}

/// The logarithm of the least double is -745.
Extent extent_of_draw(Op op) {
  if (op == Op::uniform_of) return between({0, 1});
  return op == Op::log_uniform_of || op == Op::normal_of ? between({-750, 750}) : Extent{};
}

Extent extent_of(Op op, std::span<const Extent> in) {
  if (op == Op::select) {
    return {std::min(in[1].low, in[2].low), std::max(in[1].high, in[2].high),
            in[1].may_be_nan || in[2].may_be_nan};
  }
  if (std::ranges::any_of(in, &Extent::may_be_nan)) return {};
  const Extent a = in[0], b = in.back();
  if (op == Op::negative) return between({-a.low, -a.high});
  if (op == Op::min) return between({std::min(a.low, b.low), std::min(a.high, b.high)});
  if (op == Op::max) return between({std::max(a.low, b.low), std::max(a.high, b.high)});
  if (!a.is_finite() || !b.is_finite()) return {};
  if (op == Op::add) return between({a.low + b.low, a.high + b.high});
  if (op == Op::subtract) return between({a.low - b.high, a.high - b.low});
  if (op != Op::multiply) return {};
  return between({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
}

}  // namespace

bool is_surely_finite(Expr formula, const std::function<bool(Expr)>& is_finite,
                      std::uint32_t first_signed, double largest) {
  std::unordered_map<NodeId, Extent> known;
  const auto visit = [&](Expr part, std::span<const Extent> in) {
    Extent found;
    if (const auto value = part.constant()) {
      if (!std::isnan(*value)) found = between({*value});
    } else if (part.is_condition()) {
      found = between({0, 1});
    } else if (in.size() == 1 && part.operand(0).op() == Op::draw) {
      found = extent_of_draw(part.op());
    } else if (part.op() == Op::input && is_finite(part)) {
      found = between({part.node().value < first_signed ? 0 : -largest, largest});
    } else if (!in.empty()) {
      found = extent_of(part.op(), in);
    }
    if (found.low < -largest) found.low = -HUGE_VAL;
    if (found.high > largest) found.high = HUGE_VAL;
    return found;
  };
  return fold(formula, known, visit).is_finite();
}

}  // namespace patina::detail::formula

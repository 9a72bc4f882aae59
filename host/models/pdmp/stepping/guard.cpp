#include "host/models/pdmp/stepping/guard.hpp"

#include <algorithm>
#include <vector>

#include "host/formula/derivative.hpp"

namespace patina::detail::formula {
namespace {

constexpr double far = 1e30;

/// The share of its rise by which a margin's bounds may let it fall, and still count as rising.
constexpr double rounding_slack = 1e-4;

bool is_comparison(Expr expr) { return expr.op() >= Op::less && expr.op() <= Op::equal; }

/// Variables are checked as they are set.
Expr is_a_number(Expr value) {
  return operand_count(value.op()) == 0 ? value.graph->constant(1) : equal(value, value);
}

struct Margin {
  Expr value, size;
};

Margin margin_of(Expr condition, const Motion& motion) {
  std::unordered_map<NodeId, Margin> known;
  return fold(condition, known, [&](Expr part, std::span<const Margin> in) -> Margin {
    if (!part.is_condition()) return {};
    if (!motion.varies(part)) return {select(part, far, -far), part.graph->constant(0)};
    if (part.op() == Op::negate) return {-in[0].value, in[0].size};
    if (!is_comparison(part)) {
      // The left is the second operand, so that it prevails over a NaN on the right.
      return {make(part.op() == Op::both ? Op::min : Op::max, in[1].value, in[0].value),
              min(in[0].size, in[1].size)};
    }
    const Expr gap = part.operand(1) - part.operand(0);
    const Expr left = size_of_terms(part.operand(0)), right = size_of_terms(part.operand(1));
    return {part.op() == Op::equal ? -abs(gap) : gap,
            right.id == abs(part.operand(1)).id ? left : max(left, right)};
  });
}

}  // namespace

Expr size_of_terms(Expr value) {
  std::unordered_map<NodeId, Expr> known;
  return fold(value, known, [](Expr part, std::span<const Expr> in) {
    if (part.op() == Op::add || part.op() == Op::subtract) return in[0] + in[1];
    if (part.op() == Op::negative) return in[0];
    if (part.op() == Op::select) return select(part.operand(0), in[1], in[2]);
    const auto has_terms = [&](std::size_t i) { return in[i].id != abs(part.operand(i)).id; };
    if (part.op() == Op::multiply && (has_terms(0) || has_terms(1))) return in[0] * in[1];
    return part.op() == Op::divide && has_terms(0) ? in[0] / abs(part.operand(1)) : abs(part);
  });
}

Expr size_by_state(Expr value, const Motion& motion) {
  std::vector<Expr> variables = ancestry({&value, 1});
  std::erase_if(variables, [&](Expr part) {
    return part.op() != Op::input || field_number(part) < first_variable_input ||
           field_number(part) >= first_variable_input + motion.variables.size() ||
           !motion.varies(part);
  });
  std::ranges::sort(variables, {}, field_number);
  if (variables.size() > max_variables) return size_of_terms(value);  // a total over many units
  Expr size = value.graph->constant(0);
  for (const Expr variable : variables)
    size = size + max(abs(derivative(value, variable) * variable), 0);  // 0 for NaN
  return size;
}

Expr is_decided(Expr condition) {
  std::unordered_map<NodeId, Expr> known;
  return fold(condition, known, [](Expr part, std::span<const Expr> in) {
    if (is_comparison(part)) return is_a_number(part.operand(0)) && is_a_number(part.operand(1));
    if (part.op() == Op::both) return in[0] && (!part.operand(0) || in[1]);
    if (part.op() == Op::either) return in[0] && (part.operand(0) || in[1]);
    return part.op() == Op::negate ? in[0] : part.graph->constant(1);
  });
}

Guard::Guard(Expr condition, const Motion& motion)
    : holds(condition), armed_(condition.graph->constant(1)) {
  Expr varying = armed_;
  for (std::vector<Expr> parts{condition}; !parts.empty();) {
    const Expr part = parts.back();
    parts.pop_back();
    if (!motion.varies(part)) {
      armed_ = armed_ && part;
    } else if (part.op() == Op::both) {
      parts.insert(parts.end(), {part.operand(1), part.operand(0)});
    } else {
      varying = varying && part;
    }
  }
  const Margin margin = margin_of(varying, motion);
  margin_ = margin.value;
  size_ = margin.size;
  slope_ = motion.slope_of(margin_);
  is_linear = motion.is_linear(margin_);
  if (const auto slope = is_linear ? std::nullopt : motion.slope_if_monotone(margin_)) {
    slope_ = *slope;
    monotone_ = motion.with_closed_forms(margin_);
  }
  holds_at_boundary = varying.op() == Op::less_equal;
  if (varying.op() == Op::less_equal && varying.operand(1).id == motion.time.id &&
      !motion.varies(varying.operand(0)))
    date = select(armed_ && motion.time < varying.operand(0), varying.operand(0), HUGE_VAL);
}

Guard Guard::with_rounded_state(const Motion& motion) const {
  Guard rough = *this;
  rough.size_ = size_ + size_by_state(margin_, motion);
  return rough;
}

Expr Guard::is_resolved(Motion::Step& step, Expr length, bool thoroughly) const {
  const Expr before = margin_, after = step.end(margin_);
  if (monotone_) {
    const Expr is_plain = !step.bands.may_step(*monotone_) && equal(after, after);
    return !armed_ || is_plain || (thoroughly ? !step.bands(holds).high : is_plain);
  }
  const Band slope = step.bands.of_slope(slope_);
  const Expr is_smooth = !step.bands.may_step(margin_);
  const Expr fall = length * min(0, slope.low);  // the most that it can, as a negative number
  const Expr rises = rounding_slack * (before - after) <= fall;
  Expr stays_below = after <= fall;
  // Just past a switch, the margin of the way back may be a rounding above 0.
  if (thoroughly) stays_below = stays_below || min(0, before) + length * max(0, slope.high) <= 0;
  Expr resolved = is_smooth && (stays_below || rises);
  if (thoroughly) resolved = resolved || !step.bands(holds).high;
  return !armed_ || resolved;
}

Expr Guard::is_plainly_clear(Motion::Step& step, Expr length) const {
  const Expr is_clear = holds.op() == Op::less_equal ? step.end(holds.operand(1) < holds.operand(0))
                                                     : step.end(margin_) < 0;
  if (monotone_) return !armed_ || (!step.bands.may_step(*monotone_) && is_clear);
  const Expr fall = length * min(0, step.bands.of_slope(slope_).low);
  return !armed_ || (!step.bands.may_step(margin_) && step.end(margin_) < fall);
}

Expr Guard::wait(const Frame& start, Expr resolution, double epsilon, bool surely) const {
  const Expr slope = start(slope_), noise = epsilon * size_ + resolution * slope;
  return select(armed_ && 0 < slope, (surely ? noise - margin_ : max(-margin_, noise)) / slope,
                HUGE_VAL);
}

Expr Guard::first_guess(const Motion::Step& step, Expr length) const {
  return select(step.end(holds), length * margin_ / (margin_ - step.end(margin_)), HUGE_VAL);
}

Expr Guard::correction(const Frame& state) const {
  const Expr slope = state(slope_);
  return select(armed_ && 0 < slope, -state(margin_) / slope, HUGE_VAL);
}

Expr Guard::is_fresh(const Frame& state, Expr resolution, double epsilon) const {
  return !state(holds) || state(margin_) <= epsilon * state(size_) + resolution * state(slope_);
}

}  // namespace patina::detail::formula

// How far a path is from failure, which guides the search for rare events.
#include "host/models/pdmp/stepping/programs.hpp"

namespace patina::detail::formula {
namespace {

/// The state at the start, with each draw at its median.
Frame median_start(Stepper& stepper) {
  Frame start = Frame().set(stepper.motion.time, 0).set(stepper.motion.stay, 0);
  for (std::size_t i = 0; i < stepper.spec.variables.size(); ++i) {
    const Expr value = stepper.of(stepper.spec.variables[i].initial);
    Frame medians;
    for (const Expr part : ancestry({&value, 1})) {
      if (part.op() == Op::draw) medians.set(part, 0.5);
    }
    start.set(stepper.motion.variables[i], medians(value));
  }
  return start;
}

/// For a condition, how far it is from holding and from not holding; each is 0 once it is there.
struct Distances {
  Expr to_hold, to_cease;
};

/// Each comparison counts in units of its gap at the start.
Distances distances_of(Expr f, std::span<const Distances> in, const Frame& start) {
  if (f.op() == Op::negate) return {in[0].to_cease, in[0].to_hold};
  if (f.op() == Op::both)
    return {in[0].to_hold + in[1].to_hold, min(in[0].to_cease, in[1].to_cease)};
  if (f.op() == Op::either)
    return {min(in[0].to_hold, in[1].to_hold), in[0].to_cease + in[1].to_cease};
  if (f.op() < Op::less || f.op() > Op::equal) return {1 - f, f};

  const Expr gap = f.operand(0) - f.operand(1);
  const double unit = std::abs(start(gap).constant().value_or(0));
  const Expr scaled = unit > 0 && unit < HUGE_VAL ? gap / unit : gap;
  if (f.op() == Op::equal) return {abs(scaled), f};
  return {max(scaled, 0), max(-scaled, 0)};
}

}  // namespace

Expr margin_from(Stepper& stepper, Expr condition) {
  const Frame start = median_start(stepper);
  std::unordered_map<NodeId, Distances> known;
  const auto visit = [&](Expr f, std::span<const Distances> in) {
    return f.is_condition() ? distances_of(f, in, start) : Distances{};
  };
  return fold(condition, known, visit).to_hold;
}

void add_margin(Stepper& stepper) {
  Expr now = stepper.machine.graph.constant(HUGE_VAL);
  for (const PdmpSpec::Failure& failure : stepper.spec.failures)
    now = min(margin_from(stepper, stepper.of(failure.when)), now);

  const Expr least = stepper.machine.new_field();
  Additions& additions = stepper.additions;
  additions.at_start.set(least, now);
  additions.at_jump.set(least, min(now, least));
  additions.after_flowing.set(least, min(now, least));
  additions.margin = least;
}

}  // namespace patina::detail::formula

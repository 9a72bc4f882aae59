#include "host/models/pdmp/stepping/switches.hpp"

#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

Expr Switches::hold(Expr derivative, std::span<const Expr> flowing, Machine& machine) {
  return fold(derivative, held_, [&](Expr part, std::span<const Expr> in) {
    if (in.empty()) return part;
    const Op op = part.op();
    const Expr rebuilt = machine.graph.make(op, in);
    if ((op != Op::floor && op != Op::less && op != Op::less_equal) || !uses(rebuilt, flowing))
      return rebuilt;
    if (op == Op::floor) return held_floor(in[0], machine);
    return held_comparison(op, in[0], in[1], flowing, machine);
  });
}

Expr Switches::new_switch(Expr value, Machine& machine) {
  const Expr field = machine.new_field();
  settings_.set(field, settings_(value));
  return field;
}

Expr Switches::held_floor(Expr argument, Machine& machine) {
  const Expr whole = new_switch(floor(argument), machine);
  guards_.insert(guards_.end(), {whole + 1 <= argument, argument < whole});
  return whole;
}

Expr Switches::held_comparison(Op op, Expr left, Expr right, std::span<const Expr> flowing,
                               Machine& machine) {
  // A date is passed once, and exactly. What holds at that one instant adds nothing to an integral.
  const Expr time = machine.graph.input(time_input);
  const Expr date = left.id == time.id ? right : left;
  if ((left.id == time.id || right.id == time.id) && !uses(date, flowing)) {
    guards_.push_back(date <= time);
    const Expr is_past = 0 < new_switch(date <= time, machine);
    return right.id == time.id ? is_past : !is_past;
  }
  const Expr holds = 0 < new_switch(make(op, left, right), machine);
  guards_.push_back(select(holds, right, left) < select(holds, left, right));
  return holds;
}

}  // namespace patina::detail::formula

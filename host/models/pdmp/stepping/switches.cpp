#include "host/models/pdmp/stepping/switches.hpp"

#include "host/formula/tables.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

Expr Switches::hold(Expr derivative, const Dependence& flows, Machine& machine) {
  return fold(derivative, held_, [&](Expr part, std::span<const Expr> in) {
    const Expr same = rebuilt(part, in);
    if (!flows(same)) return same;
    switch (part.op()) {
      case Op::floor: return held_floor(in[0], machine);
      case Op::table: return held_table(same, machine);
      case Op::less:
      case Op::less_equal: return held_comparison(part.op(), in[0], in[1], flows, machine);
      default: return same;
    }
  });
}

Expr Switches::hold_steps(Expr condition, bool floors_too, const Dependence& flows,
                          Machine& machine) {
  constexpr std::size_t most_knots = 1000;
  std::unordered_map<NodeId, Expr> known;
  return fold(condition, known, [&](Expr part, std::span<const Expr> in) {
    bool steps = floors_too && part.op() == Op::floor;
    if (part.op() == Op::table) {
      const Polyline& line = TableRows(part).line;
      steps = !line.slopes && line.knots->size() <= most_knots;
    }
    return steps ? hold(part, flows, machine) : rebuilt(part, in);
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

Expr Switches::held_table(Expr table, Machine& machine) {
  const TableRows rows(table);
  const Expr x = table.operand(0), row = new_switch(rows.row_of(x), machine);
  guards_.push_back(row < static_cast<double>(rows.line.knots->size()) &&
                    rows.start_of(row + 1) <= x);
  if (x.id != machine.graph.input(time_input).id)
    guards_.push_back(0 < row && x < rows.start_of(row));
  return rows.value_in(row, x);
}

Expr Switches::held_comparison(Op op, Expr left, Expr right, const Dependence& flows,
                               Machine& machine) {
  // A date is passed once, and exactly. What holds at that one instant adds nothing to an integral.
  const Expr time = machine.graph.input(time_input);
  const Expr date = left.id == time.id ? right : left;
  if ((left.id == time.id || right.id == time.id) && !flows(date)) {
    guards_.push_back(date <= time);
    const Expr is_past = 0 < new_switch(date <= time, machine);
    return right.id == time.id ? is_past : !is_past;
  }
  const Expr holds = 0 < new_switch(make(op, left, right), machine);
  guards_.push_back(select(holds, right, left) < select(holds, left, right));
  return holds;
}

}  // namespace patina::detail::formula

// The places where a derivative steps from one value to another, or passes a knot of a table.
//
// A step across one would be inaccurate, and a step across two might see neither. So each is held
// at its value for the whole step, which makes the derivative smooth, and a guard ends the step
// where that value changes.
#pragma once

#include <unordered_map>
#include <vector>

#include "host/formula/machine.hpp"

namespace patina::detail::formula {

class Switches {
 public:
  /// The derivative, with a field in place of each comparison and floor of the inputs that flow,
  /// and of the row of each table that they are looked up in.
  Expr hold(Expr derivative, const Dependence& flows, Machine& machine);

  /// A condition, with the same for its short step tables, and with `floors_too` for its floors.
  /// Steps then end at theirs, which they could otherwise only creep up to.
  Expr hold_steps(Expr condition, bool floors_too, const Dependence& flows, Machine& machine);

  /// Each holds once a field no longer has its switch's value.
  const std::vector<Expr>& guards() const { return guards_; }

  /// Gives the fields their values.
  const Frame& settings() const { return settings_; }

 private:
  Expr held_floor(Expr argument, Machine& machine);
  Expr held_comparison(Op op, Expr left, Expr right, const Dependence& flows, Machine& machine);
  Expr held_table(Expr table, Machine& machine);
  Expr new_switch(Expr value, Machine& machine);

  std::unordered_map<NodeId, Expr> held_;
  std::vector<Expr> guards_;
  Frame settings_;
};

}  // namespace patina::detail::formula

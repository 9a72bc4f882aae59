// The operations that formulas are made of, by name alone.
#pragma once

#include <cstdint>

namespace patina::detail {

/// In order of their number of operands. A condition is the number 0 or 1.
enum class Op : std::uint32_t {
  constant,
  input,
  draw,  ///< a uniform draw, as the offset that `Draw` holds
  horizon,
  parameter,  ///< a number that is given at run time

  lookup,  ///< the entry of the program's table at this index
  negative,
  negate,  ///< a condition
  abs,
  floor,
  sqrt,
  exp,
  expm1,
  log,
  log1p,
  sin,
  cos,
  atan,
  tanh,
  erfc,
  uniform_of,  ///< these three take a draw
  log_uniform_of,
  normal_of,

  add,
  subtract,
  multiply,
  divide,
  pow,
  min,  ///< these two give the second operand if either is NaN
  max,
  less,
  less_equal,
  equal,
  both,
  either,
  poison,  ///< the first operand, or NaN unless the second is finite

  select,
  multiply_add,
  multiply_subtract,  ///< c - a b

  select_less,  ///< a < b ? c : d
  select_less_equal,
  select_equal,

  // No program holds these two: see host/formula/tables.hpp and ranges.hpp.
  table,
  ranged,
};

inline constexpr std::uint32_t op_count = static_cast<std::uint32_t>(Op::select_equal) + 1;

constexpr std::uint32_t operand_count(Op op) {
  if (op == Op::table) return 2;
  if (op >= Op::select) return op >= Op::select_less ? 4 : 3;
  if (op >= Op::lookup) return op >= Op::add ? 2 : 1;
  return 0;
}

}  // namespace patina::detail

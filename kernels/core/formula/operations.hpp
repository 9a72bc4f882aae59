// The operations that formulas are compiled to. The interpreter and the generated CUDA both apply
// them from here, in the same order, and so get the same bits.
#pragma once

#include <cstdint>

#include "kernels/core/formula/functions.hpp"
#include "kernels/core/formula/op.hpp"
#include "kernels/core/sampler.hpp"

namespace patina::detail {

/// The first values that a path ends with. Its time is infinite if it is censored, and negative if
/// it is unfinished.
enum EndValue : std::uint32_t { end_time, end_cause, end_payoff, end_stays, end_value_count };

template <Op Operation, Lane Real>
PATINA_HOST_DEVICE Real apply(Real a) {
  if constexpr (Operation == Op::negative) return -a;
  if constexpr (Operation == Op::negate) return Real(1) - a;
  if constexpr (Operation == Op::abs) return whole_range::abs(a);
  if constexpr (Operation == Op::floor) return floor(a);
  if constexpr (Operation == Op::sqrt) return sqrt(a);
  if constexpr (Operation == Op::exp) return whole_range::exp(a);
  if constexpr (Operation == Op::expm1) return whole_range::expm1(a);
  if constexpr (Operation == Op::log) return whole_range::log(a);
  if constexpr (Operation == Op::log1p) return whole_range::log1p(a);
  if constexpr (Operation == Op::sin) return whole_range::shifted_sin(a, 0);
  if constexpr (Operation == Op::cos) return whole_range::shifted_sin(a, 1);
  if constexpr (Operation == Op::atan) return whole_range::atan(a);
  if constexpr (Operation == Op::tanh) return whole_range::tanh(a);
  if constexpr (Operation == Op::erfc) return whole_range::erfc(a);
  [[maybe_unused]] const Draw<Real> draw{a};  // NVRTC 12.0 cannot parse Draw<Real>{a}.value()
  if constexpr (Operation == Op::uniform_of) return draw.value();
  if constexpr (Operation == Op::log_uniform_of) return draw.log_value();
  if constexpr (Operation == Op::normal_of) return standard_normal(draw);
}

template <Op Operation, Lane Real>
PATINA_HOST_DEVICE Real apply(Real a, Real b) {
  if constexpr (Operation == Op::add) return a + b;
  if constexpr (Operation == Op::subtract) return a - b;
  if constexpr (Operation == Op::multiply) return a * b;
  if constexpr (Operation == Op::divide) return a / (b + Real(0));  // a zero has no sign
  if constexpr (Operation == Op::pow) return whole_range::pow(a, b);
  if constexpr (Operation == Op::min || Operation == Op::both) return min(a, b);
  if constexpr (Operation == Op::max || Operation == Op::either) return max(a, b);
  if constexpr (Operation == Op::less) return select(a < b, Real(1), Real(0));
  if constexpr (Operation == Op::less_equal) return select(a <= b, Real(1), Real(0));
  if constexpr (Operation == Op::equal) return select(a == b, Real(1), Real(0));
  if constexpr (Operation == Op::poison) return mul_add(b, Real(0), a);
}

template <Op Operation, Lane Real>
PATINA_HOST_DEVICE Real apply(Real a, Real b, Real c) {
  if constexpr (Operation == Op::select) return select(Real(0) < a, b, c);
  if constexpr (Operation == Op::multiply_add) return mul_add(a, b, c);
  if constexpr (Operation == Op::multiply_subtract) return mul_sub_from(a, b, c);
}

template <Op Operation, Lane Real>
PATINA_HOST_DEVICE Real apply(Real a, Real b, Real c, Real d) {
  if constexpr (Operation == Op::select_less) return select(a < b, c, d);
  if constexpr (Operation == Op::select_less_equal) return select(a <= b, c, d);
  if constexpr (Operation == Op::select_equal) return select(a == b, c, d);
}

/// Applies the operation to as many of `operand(0)`, `operand(1)`, ... as it takes.
template <Op Operation, class Operand>
PATINA_HOST_DEVICE auto apply_to(Operand operand) {
  constexpr std::uint32_t count = operand_count(Operation);
  if constexpr (count == 1) return apply<Operation>(operand(0));
  if constexpr (count == 2) return apply<Operation>(operand(0), operand(1));
  if constexpr (count == 3) return apply<Operation>(operand(0), operand(1), operand(2));
  if constexpr (count == 4) return apply<Operation>(operand(0), operand(1), operand(2), operand(3));
}

/// Calls `visit.operator()<op>()`, for an operation that `apply` takes.
template <std::uint32_t First = static_cast<std::uint32_t>(Op::lookup) + 1, class Visit>
PATINA_HOST_DEVICE void with_operation(Op op, Visit visit) {
  if (op == static_cast<Op>(First)) return visit.template operator()<static_cast<Op>(First)>();
  if constexpr (First + 1 < op_count) with_operation<First + 1>(op, visit);
}

/// An index outside the table, as an idle lane may have, reads its nearest end.
template <std::floating_point Real>
PATINA_HOST_DEVICE Real entry_at(const Real* table, std::uint32_t size, Real index) {
  return table[static_cast<std::int32_t>(max(min(index, static_cast<Real>(size - 1)), Real(0)))];
}

}  // namespace patina::detail

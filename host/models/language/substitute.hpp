// Gives values to the inputs of a formula, and of the checks of its ranges.
#pragma once

#include "host/formula/frame.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

inline void substitute(const Frame& frame, Formula& formula, Graph& graph) {
  const auto change = [&](std::uint32_t& node) { node = frame({&graph, node}).id; };
  change(formula.node);
  for (Formula::RangeCheck& check : formula.ranges) change(check.holds), change(check.argument);
}

}  // namespace patina::detail::formula

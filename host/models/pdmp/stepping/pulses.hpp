// Keeps a step short enough for its stages to see every pulse of a derivative.
//
// An estimate of a step's error knows only the stages, and a pulse may lie between them. But a
// pulse needs a function that bends sharply, so it is enough to bound how far the argument of each
// such function moves in one step. Those arguments are pure numbers or ratios, so no unit matters.
#pragma once

#include "host/formula/enclosure.hpp"
#include "host/formula/frame.hpp"

namespace patina::detail::formula {

/// A step's length over the longest that is allowed; 0 for no limit.
struct Coarseness {
  Expr at_bends;
  Expr at_poles;
  Expr crosses_kink;  ///< a condition
};

/// `bands` bound the state over the step, and `end` is the state after it. A derivative that cannot
/// vary by more than `negligible` in the step is let off its waves and kinks.
Coarseness coarseness_of(Expr derivative, const Dependence& flows, Enclosure& bands,
                         const Frame& end, Expr negligible);

}  // namespace patina::detail::formula

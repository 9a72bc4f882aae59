// A condition that ends a stay as soon as it holds, with what it takes to find that moment.
#pragma once

#include <optional>

#include "host/models/pdmp/stepping/motion.hpp"

namespace patina::detail::formula {

/// The condition that no NaN decides `condition`. The right of `and` and `or` counts only if
/// needed.
Expr is_decided(Expr condition);

/// That of the terms whose rounding errors a sum inherits.
Expr size_of_terms(Expr value);

/// What `value` would change by, if each variable that flows changed by all of its size.
Expr size_by_state(Expr value, const Motion& motion);

class Guard {
 public:
  Guard(Expr condition, const Motion& motion);

  Expr holds;
  bool is_linear = false;  ///< in time
  bool holds_at_boundary = false;

  /// For one of the form `t >= date`: that date while it lies ahead, and otherwise infinity.
  std::optional<Expr> date;

  bool is_monotone() const { return monotone_.has_value(); }

  /// The same guard, whose rounding counts that of the variables, wherever they stand in it.
  Guard with_rounded_state(const Motion& motion) const;

  /// The condition that it cannot come and go within the step: it comes to hold once, or never.
  Expr is_resolved(Motion::Step& step, Expr length, bool thoroughly) const;

  /// The condition that it holds nowhere in the step, by the cheapest test.
  Expr is_plainly_clear(Motion::Step& step, Expr length) const;

  /// For a linear one, the time until it holds. That is a little late if it must hold `surely`, and
  /// otherwise may fall short by rounding.
  Expr wait(const Frame& start, Expr resolution, double epsilon, bool surely) const;

  /// The condition that its margin is within this share of its terms.
  Expr is_within(double share) const { return -margin_ <= share * size_; }

  /// Where in a step it comes to hold, by the secant; infinite if it does not hold at the end.
  Expr first_guess(const Motion::Step& step, Expr length) const;

  /// Newton's correction to a time, from the state there; infinite if it is not drawing near.
  Expr correction(const Frame& state) const;

  /// The condition that it holds only by rounding, or by less than `resolution` in time, or not.
  Expr is_fresh(const Frame& state, Expr resolution, double epsilon) const;

 private:
  Expr armed_;   ///< its part that is constant along the flow
  Expr margin_;  ///< of the rest: positive where it holds, and negative where not
  Expr slope_;
  std::optional<Expr> monotone_;  ///< if it is: the margin, with the closed forms written out
  Expr size_;                     ///< of the terms of the margin
};

}  // namespace patina::detail::formula

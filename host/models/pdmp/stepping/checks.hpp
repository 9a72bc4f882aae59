// Tests that formulas have given sound values, and which was the first that did not.
#pragma once

#include <vector>

#include "host/formula/frame.hpp"
#include "host/formula/laws.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

/// What a program can blame. A culprit's number is its place here.
struct Culprit {
  enum CulpritKind {
    not_finite,
    not_a_number,
    bad_rate,
    piling_up,
    bad_draw,
    too_steep,
    bad_delay,
    bad_sd,
    bad_chance,
    out_of_range
  };

  CulpritKind kind;
  Formula formula;
  std::size_t rule = 0;  ///< of the range
};

class Checks {
 public:
  Checks(Graph& graph, std::vector<Culprit>& culprits)
      : culprits_(&culprits), poisoned_(graph.constant(0)), rest_hold_(graph.constant(1)) {}

  void finite(const Formula& formula, Expr value) {
    poisoned_ = make(Op::poison, poisoned_, value);
    note({Culprit::not_finite, formula}, is_finite(value), value);
  }

  /// For the value that a variable is given, as it is at `frame`.
  void assigned(const Formula& formula, const Frame& frame, bool is_known_finite = false) {
    const Expr value{poisoned_.graph, formula.node};
    in_range(formula, frame);
    require({Culprit::bad_draw, formula}, frame(draws_are_lawful(value)));
    if (!is_known_finite) finite(formula, frame(value));
  }

  void in_range(const Formula& formula, const Frame& frame = {}) {
    for (const auto& [rule, holds, argument] : formula.ranges) {
      require({Culprit::out_of_range, formula, rule}, frame({poisoned_.graph, holds}),
              frame({poisoned_.graph, argument}));
    }
  }

  void rate(const Formula& formula, Expr value) {
    poisoned_ = make(Op::poison, poisoned_, value);
    if (!value.node().is_non_negative) rest_hold_ = rest_hold_ && 0 <= value;
    note({Culprit::bad_rate, formula}, is_finite(value) && 0 <= value, value);
  }

  void require(const Culprit& culprit, Expr holds, Term shown = NAN) {
    rest_hold_ = rest_hold_ && holds;
    note(culprit, holds, shown.in(*holds.graph));
  }

  Expr all_hold() const { return equal(poisoned_, 0) && rest_hold_; }

  /// These are worked out only by a program that reports them.
  Expr culprit() const { return first_wrong(&Entry::number); }
  Expr wrong_value() const { return first_wrong(&Entry::value); }

  static Expr is_finite(Expr value) { return equal(make(Op::poison, 0.0, value), 0); }

 private:
  struct Entry {
    Expr holds, number, value;
  };

  void note(const Culprit& culprit, Expr holds, Expr value) {
    if (holds.is(1)) return;
    entries_.push_back(
        {holds, value.graph->constant(static_cast<double>(culprits_->size())), value});
    culprits_->push_back(culprit);
  }

  Expr first_wrong(Expr Entry::*part) const {
    Expr found = poisoned_.graph->constant(0);
    for (std::size_t i = entries_.size(); i-- > 0;)
      found = select(entries_[i].holds, found, entries_[i].*part);
    return found;
  }

  std::vector<Culprit>* culprits_;
  Expr poisoned_, rest_hold_;
  std::vector<Entry> entries_;
};

}  // namespace patina::detail::formula

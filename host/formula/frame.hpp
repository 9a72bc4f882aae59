// Values for the inputs of formulas.
#pragma once

#include <map>
#include <unordered_map>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {

/// An input that it does not set keeps its own value.
class Frame {
 public:
  Frame() = default;

  static Frame either(Expr condition, const Frame& yes, const Frame& no) {
    Frame chosen;
    for (const Frame* const frame : {&yes, &no}) {
      for (const auto& [id, value] : frame->values_) {
        const Expr input{value.graph, id};
        chosen.set(input, select(condition, yes(input), no(input)));
      }
    }
    return chosen;
  }

  Frame& set(Expr input, Term value) {
    values_[input.id] = value.in(*input.graph);
    if (!known_.empty()) known_ = {};
    return *this;
  }

  Frame with(Expr input, Term value) const { return Frame(values_).set(input, value); }

  /// The formula, with these values for its inputs.
  Expr operator()(Expr formula) const {
    if (const auto found = values_.find(formula.id); found != values_.end()) return found->second;
    if (values_.empty() || operand_count(formula.op()) == 0) return formula;
    return fold(formula, known_, [this](Expr expr, std::span<const Expr> operands) {
      const auto found = operands.empty() ? values_.find(expr.id) : values_.end();
      return found != values_.end() ? found->second : rebuilt(expr, operands);
    });
  }

  /// This, and then the assignments of `later`, which read the values that this gives.
  Frame then(const Frame& later) const {
    Frame both(values_);
    for (const auto& [input, value] : later.values_) both.values_[input] = (*this)(value);
    return both;
  }

 private:
  explicit Frame(std::map<NodeId, Expr> values) : values_(std::move(values)) {}

  std::map<NodeId, Expr> values_;
  mutable std::unordered_map<NodeId, Expr> known_;
};

}  // namespace patina::detail::formula

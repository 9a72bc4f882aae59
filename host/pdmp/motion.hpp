// The flow between jumps, as formulas: one step of it, the states within the step, and their
// bounds.
#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "host/formula/enclosure.hpp"
#include "host/formula/machine.hpp"
#include "host/pdmp/checks.hpp"

namespace patina::detail::formula {

class Motion {
 public:
  Motion(const PdmpSpec& spec, Machine& machine);

  const Expr time, stay;
  std::vector<Expr> variables;

  bool has_odes() const { return !odes_.empty(); }
  bool varies(Expr formula) const { return uses(formula, flowing_); }

  /// Along the flow, as a formula of the state and of the slopes that `within` sets.
  Expr slope_of(Expr formula) const;

  /// In time, all along any flow.
  bool is_linear(Expr formula) const;

  /// Starts the flow anew, from the values that `frame` has just given to the variables.
  Frame restarted(Frame frame, Checks& checks) const;

  struct Step {
    Frame end;
    Frame interpolant;  ///< what `within` needs
    Enclosure bands;    ///< of the state and its slopes
    Expr error;         ///< over what the tolerance allows
  };

  /// If it is to follow `before`, the signs that this gives to variables simplify its bounds.
  Step step(Expr length, Checks& checks, const Frame& before = {}) const;

  /// So far into the step that `Step::interpolant` describes.
  Frame within(Expr offset) const;

  const Expr step_length;  ///< a field that `Step::interpolant` sets

 private:
  struct ClosedForm {
    const Formula* source;
    Expr variable, slope;
    Expr flow;  ///< of the anchors
    bool starts_at_anchor;
  };

  /// Dormand and Prince's method. Within a step its slope is a cubic, held in Bernstein's form.
  struct Ode {
    const Formula* source;
    Expr variable, slope;
    Expr derivative;
    std::array<Expr, 4> cubic;
  };

  void add_variable(const PdmpSpec::Variable& given, Expr variable, const Frame& anchored);
  Frame closed_forms_at(Expr offset) const;
  Expr allowed_error(Expr size) const;
  void integrate(Expr length, Step& step, Checks& checks, std::vector<Band>& slopes_seen) const;
  Expr hidden_error(const Ode& ode, Band seen, Expr length, Enclosure& bands) const;

  const PdmpSpec& spec_;
  Machine& machine_;
  std::vector<Expr> flowing_;
  std::vector<std::pair<Expr, Expr>> anchors_;  ///< each variable, and its value at the last jump
  std::vector<ClosedForm> closed_forms_;
  std::vector<Ode> odes_;
};

}  // namespace patina::detail::formula

// The flow between jumps, as formulas: one step of it, the states within the step, and their
// bounds.
#pragma once

#include <array>
#include <optional>
#include <utility>
#include <vector>

#include "host/formula/enclosure.hpp"
#include "host/formula/machine.hpp"
#include "host/models/pdmp/stepping/checks.hpp"
#include "host/models/pdmp/stepping/linear_flow.hpp"
#include "host/models/pdmp/stepping/ode_steps.hpp"
#include "host/models/pdmp/stepping/switches.hpp"

namespace patina::detail::formula {

class Motion {
 public:
  Motion(const PdmpSpec& spec, Machine& machine);

  const Expr time, stay;
  std::vector<Expr> variables;
  const Dependence varies;  ///< along the flow
  Switches switches;

  /// The first time that is asked about; 0 until that is known.
  const Expr time_scale;

  bool has_odes() const { return !odes_.empty(); }

  /// Whether they are integrated by a Runge-Kutta method, or else each has an exact solution.
  bool is_approximate() const { return has_odes() && !odes_.front().exact; }

  /// The formula with the closed forms written out, so that it reads no variable that they move.
  Expr with_closed_forms(Expr formula) const;

  /// Its slope as a product, if it only rises along any flow or only falls, but for steps and
  /// poles.
  std::optional<Expr> slope_if_monotone(Expr formula) const;

  /// Along the flow, as a formula of the state and of the slopes that `within` sets.
  Expr slope_of(Expr formula) const { return slopes_(formula); }

  /// In time, all along any flow.
  bool is_linear(Expr formula) const;

  /// What it needs at the start of a path, besides `restarted`.
  Frame at_start() const;

  /// Starts the flow anew, from the values that `frame` has just given to the variables.
  Frame restarted(Frame frame, Checks& checks) const;

  struct Step {
    Frame end;
    Frame interpolant;  ///< what `within` needs
    Enclosure bands;    ///< of the state and its slopes
    Expr error;  ///< over what the tolerance allows, counting what its stages may have missed
    Expr is_near_pole;
    Expr growth;  ///< what the next step's length should be, over this one's

    /// For each ODE, the condition that the step will do if none can be shorter.
    std::vector<std::pair<const Formula*, Expr>> will_do{};
  };

  /// If it is to follow `before`, the signs that this gives to variables simplify its bounds.
  Step step(Expr length, Checks& checks, const Frame& before = {}) const;

  /// So far into the step that `Step::interpolant` describes.
  Frame within(Expr offset) const;

  /// Sets the slopes to those of the state as it is.
  Frame slopes_now() const;

  /// The variables, so far along those slopes.
  Frame along_slopes(Expr length) const;

  /// The least time that can be told from none, so far into a step.
  Expr resolution(Expr offset) const;

  /// Whether anything reads the time while it passes, or else only the finer `stay`.
  bool reads_time = false;

  const Expr step_length;  ///< a field that `Step::interpolant` sets

 private:
  struct ClosedForm {
    const Formula* source;
    Expr variable, slope;
    Expr flow;  ///< of the anchors
    bool starts_at_anchor;
  };

  /// Within a step its slope is a cubic, held in Bernstein's form.
  struct Ode {
    const Formula* source;
    Expr variable, slope;
    Expr derivative;
    Expr travel;  ///< how far all flows so far have moved the variable
    bool may_start_at_zero;
    std::array<Expr, 4> cubic;
    std::optional<LinearFlow> exact{};  ///< of all the ODEs, or of none
  };

  void add_closed_form(const PdmpSpec::Variable& given, Expr variable, const Frame& anchored);
  void add_odes();
  void find_exact_solutions();
  bool is_implicit() const { return spec_.integrator == Integrator::rosenbrock; }
  Frame closed_forms_at(Expr offset) const;

  // In integration.cpp.
  void integrate(Expr length, Step& step, Checks& checks) const;
  void solve_exactly(Expr length, Step& step, Checks& checks) const;
  Band add_interpolant(const Ode& ode, const OdeStep& taken, Expr length, Step& step) const;
  void add_error(const Ode& ode, const OdeStep& taken, Expr length, Enclosure& bands, Step& step,
                 Checks& checks) const;

  const PdmpSpec& spec_;
  Machine& machine_;
  std::vector<std::pair<Expr, Expr>> anchors_;  ///< each variable, and its value at the last jump
  std::vector<ClosedForm> closed_forms_;
  std::vector<Ode> odes_;
  Differentiation slopes_;
  Frame across_step_;  ///< `within`, at the end of the step
  Dependence on_length_;
  Expr least_threshold_;  ///< of the sizes in conditions that flow, and of their inverses
};

}  // namespace patina::detail::formula

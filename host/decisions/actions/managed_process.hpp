// A model in which failures and actions are jumps that cost something, so that it goes on for ever.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/models/pdmp/stepping/stepper.hpp"
#include "host/study/acted_model.hpp"

namespace patina::detail {

/// The model's time is the age of the structure. The calendar is that plus `born`.
class ManagedProcess {
 public:
  /// Costs are discounted to time 0 at `discount_rate`.
  ManagedProcess(const ActedModel& model, double discount_rate);

  formula::Expr of(const Formula& formula) const { return {graph.get(), formula.node}; }
  formula::Expr variable(std::size_t place) const {
    return graph->input(first_variable_input + static_cast<std::uint32_t>(place));
  }

  /// One that starts at 0, and that a renewal leaves alone. Returns its place.
  std::size_t add_variable(std::optional<formula::Expr> derivative = std::nullopt);

  /// Has the stepper restart the age before each renewal.
  void add_renewals(formula::Stepper& stepper) const;

  std::shared_ptr<formula::Graph> graph;
  PdmpSpec spec;
  std::size_t own_variables;  ///< those of the model, which come first

  // Places among the variables.
  std::size_t order;     ///< 0, or 1 more than the number of the action that is to be taken now
  std::size_t renewal;   ///< 1 once one is due, and 2 once the age has restarted
  std::size_t renewals;  ///< so far
  std::size_t born, paid;
  std::size_t first_count = 0;  ///< of the actions, one by one, and then of the failures
  std::size_t first_action = 0, first_own_jump = 0;  ///< among the jumps
};

inline formula::Expr field_of(const formula::Stepper& stepper, std::size_t variable) {
  return stepper.motion.variables[variable];
}

/// What the future depends on, of what can be seen.
struct Relevance {
  explicit Relevance(const ActedModel& model);

  std::vector<std::size_t> variables;
  bool age = false;
  bool is_static = true;  ///< nothing that matters changes between jumps

  /// A rule may wait until this reaches a level: the damage, or a variable, if either flows; or
  /// else the age, if that matters.
  std::optional<Formula> progress{};
  bool progress_is_age = false;
};

}  // namespace patina::detail

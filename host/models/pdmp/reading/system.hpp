// The names of a PDMP: its variables and parameters, its components' units, and the counts of its
// jumps.
#pragma once

#include <list>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "host/models/language/formula_reader.hpp"

namespace patina::detail {

struct Component {
  Field field;
  formula::Units units;
  NamedFields variables{};  ///< of each unit
  std::size_t first_place = 0;

  std::size_t count() const { return units.scopes.size(); }

  /// Among the model's variables.
  std::size_t place_of(std::size_t unit, std::size_t variable) const {
    return first_place + unit * variables.size() + variable;
  }
};

class System {
 public:
  System(const Field& model, FormulaReader& formulas);
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  /// Gives an empty scope the names of a unit, whose number may vary. With no `owner`, those of the
  /// model. It must then stay where it is.
  void enter(formula::Scope& scope, const Component* owner, formula::Expr unit);

  /// The scope of each unit; with no `owner`, that of the model.
  std::span<const formula::Scope> scopes_of(const Component* owner) const {
    return owner != nullptr ? std::span(owner->units.scopes) : std::span(&formulas_.names, 1);
  }

  bool is_jump_name(const std::string& name) const { return labels_.contains(name); }

  /// For the output: how often the jumps called "name" or "component.name" have fired.
  std::optional<formula::Expr> tally_of(const std::string& label);

  /// Counts that are first asked for from now on do not bear on the paths.
  void count_for_output() { role_ = PdmpSpec::Variable::tally; }

  /// Has a jump, which `unit` makes, add to the counts that formulas have asked for.
  void add_counting(PdmpSpec::Jump& jump, const Component* owner, formula::Expr unit);

  NamedFields variables;  ///< the model's own, which are its first
  std::list<Component> components;

 private:
  /// The jumps' name; their component, or null for any; and their unit, or none for all.
  using Counted = std::tuple<std::string, const Component*, std::optional<std::size_t>>;

  void add_component(const std::string& name, const Field& field);
  void add_units(Component& component, std::vector<Definitions>& parameters);
  void name_counts(const Field& table, Component* owner);
  formula::Expr count_of(const Counted& counted);

  FormulaReader& formulas_;
  std::map<std::string, Counted> labels_;
  std::vector<std::pair<Counted, std::size_t>> counters_;  ///< each with its variable's place
  PdmpSpec::Variable::VariableRole role_ = PdmpSpec::Variable::counter;
};

/// Reads the stated variables' initial values, and their correlations.
void read_initial_values(const Field& model, const System& system, FormulaReader& formulas);

void read_motions(const Field& model, const System& system, FormulaReader& formulas);

/// Writes all initial values in terms of draws alone.
void settle_initial_values(FormulaReader& formulas);

/// Warnings, each with its remedy.
std::vector<std::string> likely_slips(const PdmpSpec& spec);

}  // namespace patina::detail

// Reads jumps. One entry of a component becomes one jump for all its units, which works out which
// of them makes it; so a program grows only as the number of units does.
#pragma once

#include <vector>

#include "host/models/pdmp/reading/system.hpp"

namespace patina::detail {

/// Once the model's flows are known.
class JumpReader {
 public:
  JumpReader(System& system, FormulaReader& formulas);

  formula::Expr read_condition(const Field& field, const formula::Scope& scope);

  void read_failures(const Field& field);

  /// The list `jump` of the model, or of a component, if it has one.
  void read_jumps(const Field& table, const Component* owner);

  /// What a jump of the model does, without its cause. Once all counts are known.
  PdmpSpec::Jump effect_of(const Field& field, const std::string& name);

  /// Adds them to the spec, once all the formulas that may count them are read.
  void finish();

  PdmpSpec::Calendar read_calendar(const Field& field, const formula::Scope& scope);

 private:
  using Exprs = std::vector<formula::Expr>;

  struct Draft {
    PdmpSpec::Jump jump;
    const Component* owner;
    formula::Expr unit;  ///< that makes it
  };

  void read_jump(const Field& field, const Component* owner);
  void read_rate(const Field& field, Draft& draft);
  void read_when(const Field& field, const Field& jump, Draft& draft);
  Exprs read_conditions(const Field& field, const Component* owner);

  // In hidden_state.cpp.
  void read_dates(const Field& field, Draft& draft);
  void read_after(const Field& field, const Field& jump, Draft& draft);
  void read_upon(const Field& field, Draft& draft);
  formula::Expr read_delay(const Field& field, const Component* owner, formula::Expr unit);
  std::vector<std::size_t> add_hidden(const Draft& draft, PdmpSpec::Variable::VariableRole role,
                                      double initial);
  void set_due(const Exprs& times, const Field& source, Draft& draft);
  static void set(Draft& draft, std::size_t place, formula::Expr value);

  System& system_;
  FormulaReader& formulas_;
  formula::Dependence flows_;
  std::vector<Draft> drafts_;
  std::size_t written_ = 0;
};

}  // namespace patina::detail

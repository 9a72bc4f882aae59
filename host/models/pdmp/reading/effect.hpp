// What a jump does: its `let` and its `set`.
#pragma once

#include <map>
#include <vector>

#include "host/models/pdmp/reading/system.hpp"

namespace patina::detail {

class Effect {
 public:
  /// As the jump is made by that unit of `owner`, or by the model if that is null.
  Effect(const Field& jump, const Component* owner, formula::Expr unit, System& system,
         FormulaReader& formulas);

  std::map<std::size_t, Formula> assignments;  ///< by the variables' places
  std::vector<Formula> values;                 ///< as they are written

 private:
  /// A variable of the model, of one unit, or of all the units of a component.
  struct SetTarget {
    Field value;
    std::size_t variable;
    const Component* component = nullptr;
    std::optional<formula::Expr> unit{};
    bool is_own = false;
  };

  void add_targets(const std::string& key, const Field& value,
                   std::vector<SetTarget>& targets) const;
  SetTarget target_in(const Component& component, std::string_view rest, const Field& value) const;
  void assign(const SetTarget& target);
  void assign(std::size_t place, formula::Expr when, const Formula& value);

  const Component* owner_;
  formula::Expr unit_;
  const System& system_;
  FormulaReader& formulas_;
  formula::Scope of_unit_, scope_{&of_unit_, true};
};

}  // namespace patina::detail

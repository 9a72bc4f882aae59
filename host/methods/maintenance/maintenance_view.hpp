// What `maintain` and `advise` need of a model.
#pragma once

#include <cmath>
#include <functional>
#include <memory>

#include "host/study/degradation.hpp"
#include "host/study/rule.hpp"
#include "host/study/study.hpp"
#include "patina/error.hpp"

namespace patina::detail {

/// The names of what a model's `observe` gives, in its order.
struct StateAxes {
  struct Number {
    std::string name;
    bool is_required;  ///< or else it is 0
    double least = 0;
    double below = HUGE_VAL;
    bool is_used = true;  ///< by this model
  };

  std::string mode_name;
  std::vector<std::string> modes;
  std::vector<Number> numbers;  ///< the damage first
  Number age{"age", false};     ///< required anyway under a horizon

  /// Fills in what follows from the numbers that were given. Throws InputError.
  std::function<void(std::vector<float>& state)> complete{};

  /// A model from formulas has no modes, and its damage has no name.
  std::string damage_name() const { return mode_name.empty() ? "damage" : numbers.front().name; }

  /// With the mode and the age.
  std::size_t dimension() const { return numbers.size() + 2; }
};

/// Puts the model under a rule, with a last date that may be infinite.
using UnderRule = std::function<Runnable(const RuleData& rule, double last_date)>;

class MaintenanceView {
 public:
  virtual ~MaintenanceView() = default;

  /// In double precision. Its lives end at the study's horizon, and are independent of a
  /// simulation's under the same seed. Throws InputError if the model names no damage.
  virtual std::unique_ptr<Degradation> degradation(const StudyData& study) const = 0;

  virtual UnderRule under_rule(Precision precision) const = 0;
  virtual StateAxes state_axes() const = 0;
};

inline const MaintenanceView& maintained_model(const StudyData& study) {
  if (study.model->facts.is_too_wide_for_grids)
    throw InputError(study.source +
                     ": this model has too many variables for a rule. Give it fewer units.");
  if (const auto* const model = study.view<MaintenanceView>()) return *model;
  throw InputError(study.source +
                   ": this model has no damage to maintain. Write it as kind = \"pdmp\".");
}

}  // namespace patina::detail

// The state of a structure as a user states it.
#pragma once

#include <cmath>
#include <cstddef>
#include <string>
#include <vector>

#include "host/methods/maintenance/advice.hpp"
#include "host/study/study.hpp"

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

  /// A model from formulas has no modes, and its damage has no name.
  std::string damage_name() const { return mode_name.empty() ? "damage" : numbers.front().name; }

  /// With the mode and the age.
  std::size_t dimension() const { return numbers.size() + 2; }
};

StateAxes state_axes(const ModelSpec& model);

/// Throws InputError, which names the key.
Observed read_observed_state(const ObservedState& state, const StudyData& study,
                             const Maintenance& terms);

}  // namespace patina::detail

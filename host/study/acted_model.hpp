// A PDMP with the actions that may be taken on it, and what all costs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

struct Action {
  std::string name;
  Formula cost;
  std::optional<PdmpSpec::Jump> effect{};  ///< empty if it renews the structure
};

struct ActedModel {
  PdmpSpec spec;
  std::vector<Action> actions{};
  std::optional<Action> on_failure{};  ///< empty if the model never fails
  std::optional<Formula> running_cost{};
  double discount_rate = 0;  ///< with 0, costs are averaged over the long run
  std::optional<double> every{};
  std::optional<double> horizon{};  ///< of discounted costs
};

inline constexpr std::size_t max_actions = 20;

}  // namespace patina::detail

// advise, with actions.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/decisions/actions/policy.hpp"
#include "patina/maintenance.hpp"

namespace patina::detail {

/// What to do unless the next jump comes first. There is no action if the rule waits for that.
struct ActionAdvice {
  std::optional<std::string> action{};
  std::optional<double> delay{};
  std::vector<std::string> warnings{};
};

/// Throws InputError if the state lacks what the rule needs.
ActionAdvice advise_action(const StudyData& study, const Policy& policy, ObservedState state);

}  // namespace patina::detail

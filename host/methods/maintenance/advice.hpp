// A rule's answer for one observed state.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/study/degradation.hpp"
#include "host/study/rule.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

struct Observed {
  std::vector<float> state;  ///< as in a StayLog
  std::vector<std::string> axis_names;
  std::int64_t jumps = 0;  ///< so far
};

Advice advice_for(const Observed& observed, const RuleData& rule, const Degradation& model,
                  std::optional<double> horizon);

/// Throws InputError, which names the key.
Observed read_observed_state(const ObservedState& state, const StudyData& study,
                             const Maintenance& terms);

}  // namespace patina::detail

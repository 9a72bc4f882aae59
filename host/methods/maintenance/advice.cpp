#include "host/methods/maintenance/advice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace patina::detail {
namespace {

/// A state that lies further from its cell's sample than the sample is wide.
std::vector<std::string> doubts_about(const Observed& observed, const RuleData& rule,
                                      std::size_t cell) {
  std::vector<std::string> warnings;
  const std::size_t dimension = observed.state.size();
  for (std::size_t axis = 0; axis + 1 < dimension; ++axis) {  // the age is the last
    const float lowest = rule.lowest[cell * dimension + axis];
    const float highest = rule.highest[cell * dimension + axis];
    const float value = observed.state[axis];
    const float reach = axis == 0 ? 0 : highest - lowest + 0.01F * std::abs(value);
    if (observed.axis_names[axis].empty()) continue;  // it follows from the others
    if (value >= lowest - reach && value <= highest + reach) continue;
    warnings.push_back(fmt::format(
        "the model's lives hardly ever jump to such a state, so the answer may be poor. Check its "
        "{}{}.",
        observed.axis_names[axis],
        axis == 0 ? "" : fmt::format(": the nearest have {:.3g} to {:.3g}", lowest, highest)));
  }
  return warnings;
}

}  // namespace

Advice advice_for(const Observed& observed, const RuleData& rule, const Degradation& model,
                  std::optional<double> horizon) {
  const std::vector<float>& state = observed.state;
  const std::int64_t left = rule.terms.max_jumps ? *rule.terms.max_jumps - observed.jumps : 1;
  if (left <= 0) return {0, state[1]};

  const std::size_t cell = rule.tree.cell_of(state);
  const auto [level, wait] = rule.answers[rule.table_for(static_cast<std::uint32_t>(left)) + cell];
  const double delay = std::min({model.delay_to(state, level), double{wait},
                                 std::max(horizon.value_or(HUGE_VAL) - state.back(), 0.0)});
  Advice advice{.warnings = doubts_about(observed, rule, cell)};
  if (std::isinf(delay)) return advice;
  advice.delay = delay;
  advice.damage = model.damage_after(state, delay);
  return advice;
}

}  // namespace patina::detail

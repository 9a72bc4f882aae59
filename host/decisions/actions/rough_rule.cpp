#include "host/decisions/actions/rough_rule.hpp"

#include <algorithm>

namespace patina::detail {

void add_coordinates(const ActedModel& model, const StayRunner::StateRows& rows,
                     std::span<const std::int32_t> axes, const double* state,
                     std::vector<float>& to) {
  const double calendar = state[rows.born] + state[rows.age];
  to.push_back(0);
  for (const std::int32_t axis : axes) {
    const double value = axis >= 0               ? state[rows.first_variable + axis]
                         : axis == age_axis      ? state[rows.age]
                         : axis == progress_axis ? state[rows.progress]
                         : axis == calendar_axis
                             ? calendar
                             : wait_for_inspection(calendar, model.every.value_or(1));
    to.push_back(static_cast<float>(std::clamp(value, -1e37, 1e37)));
  }
}

CellOrder RoughRule::order_in(const ActedModel& model, const StayRunner::StateRows& rows,
                              const double* state) const {
  std::vector<float> coordinates;
  add_coordinates(model, rows, policy.axes, state, coordinates);
  const std::size_t cell = policy.tree.cell_of(coordinates);
  return {.delay = delays[cell], .action = policy.orders[cell].action};
}

}  // namespace patina::detail

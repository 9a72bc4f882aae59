// Functions of time, tabulated on a graded grid.
#include <algorithm>

#include "host/models/corrosion/pde/scheme.hpp"

namespace patina::detail::pde {

double TimeTable::at_position(double position) const {
  if (position >= static_cast<double>(values.size() - 1)) return values.back();
  const auto node =
      std::clamp<std::size_t>(static_cast<std::size_t>(position), 1, values.size() - 3);
  const auto weights = cubic_weights(position - static_cast<double>(node));
  double sum = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) sum += weights[i] * values[node - 1 + i];
  return sum;
}

double TimeTable::integral(double end) const {
  double sum = 0;
  for (std::size_t node = 0; grid.time(node) < end; ++node) {
    const double from = grid.time(node);
    const double width = std::min(grid.time(node + 1), end) - from;
    for (const LawNode& gauss : gauss_3)
      sum += gauss.weight * width * at(from + gauss.value * width);
  }
  return sum;
}

}  // namespace patina::detail::pde

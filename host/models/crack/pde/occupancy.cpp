// A crack's mean life, from the forward equation for the chance of each mode at each length.
#include <valarray>

#include "host/base/control.hpp"
#include "host/models/crack/pde/crack_pde.hpp"

namespace patina::detail::pde {
namespace {

/// The chance of each mode, and last the mean of the cycles so far.
using OccupancyState = std::valarray<double>;

OccupancyState derivative(const CrackSpec& spec, const Stretch& stretch, double length,
                          const OccupancyState& state) {
  OccupancyState slope(state.size());
  for (const ActiveMode& mode : stretch.modes) {
    const double cycles =
        state[mode.index] * cycles_per_length(spec.plate, spec.modes[mode.index].law, length);
    slope[spec.modes.size()] += cycles;
    slope[mode.index] -= mode.rate * cycles;
    for (const auto& [next, weight] : *mode.successors) {
      slope[next] += mode.rate * cycles * weight / mode.total_weight;
    }
  }
  return slope;
}

}  // namespace

double mean_crack_life(const CrackSpec& spec, std::span<const Stretch> mesh, int cells,
                       const Control& control) {
  OccupancyState state(spec.modes.size() + 1);
  const std::vector<ModeWeight> initial = spec.initial_law();
  for (const auto& [mode, weight] : initial) state[mode] = weight / total_weight(initial);

  for (const Stretch& stretch : mesh) {
    throw_if_stopped(control);
    const double step = (stretch.to - stretch.from) / cells;
    for (int cell = 0; cell < cells; ++cell) {
      const double length = stretch.edge(cell, cells);
      const OccupancyState k1 = derivative(spec, stretch, length, state);
      const OccupancyState k2 = derivative(spec, stretch, length + step / 2, state + step / 2 * k1);
      const OccupancyState k3 = derivative(spec, stretch, length + step / 2, state + step / 2 * k2);
      const OccupancyState k4 = derivative(spec, stretch, length + step, state + step * k3);
      state += step / 6 * (k1 + 2.0 * (k2 + k3) + k4);
    }
  }
  return state[spec.modes.size()];
}

}  // namespace patina::detail::pde

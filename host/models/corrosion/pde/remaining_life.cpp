#include "host/models/corrosion/pde/corrosion_pde.hpp"

#include <algorithm>
#include <cmath>

#include "host/methods/pde/pde.hpp"
#include "host/models/corrosion/pde/discretisation.hpp"

namespace patina::detail {
namespace {

/// The remaining life behaves like a square root at the threshold. At order one half, the error is
/// 2.4 times the last change.
constexpr double profile_errors = 2.5;

}  // namespace

std::vector<RemainingLife> remaining_life_table(const CorrosionSpec& spec,
                                                const PdeOptions& options, const Control& control) {
  check_pde({.pde = options});
  const pde::CorrosionDiscretisation model(spec, control);
  const double end_of_life = model.find_end_of_life();
  const pde::Resolution coarse =
      pde::refine(pde::make_solver(spec, control)->mean(), {.relative = options.tolerance}, control)
          .resolution;
  const auto rough = model.mean_remaining_life(coarse, end_of_life);
  const auto fine = model.mean_remaining_life(
      {2 * coarse.cells, 2 * coarse.steps, 2 * coarse.panels}, end_of_life);

  constexpr std::size_t exported_cells = 64;
  const std::size_t stride = static_cast<std::size_t>(coarse.cells) / exported_cells;
  // Two solutions can cross by chance, so the change is the largest around a point.
  const auto change_around = [&](std::size_t environment, std::size_t k, std::size_t node) {
    double change = 0;
    for (std::size_t i = k > 0 ? k - 1 : 0; i < std::min(k + 2, fine.size()); ++i) {
      const std::vector<double>& before = rough[i].life[environment];
      for (std::size_t j = node > 0 ? node - 1 : 0; j < std::min(node + 2, before.size()); ++j) {
        change = std::max(change, std::abs(fine[i].life[environment][2 * j] - before[j]));
      }
    }
    return change;
  };

  std::vector<RemainingLife> table;
  for (std::size_t environment = 0; environment < spec.environments.size(); ++environment) {
    for (std::size_t k = 0; k < fine.size(); ++k) {
      for (std::size_t cell = 0; cell < exported_cells; ++cell) {
        const double loss = spec.threshold * static_cast<double>(cell) / exported_cells;
        const double life = fine[k].life[environment][2 * stride * cell];
        const double error = profile_errors * change_around(environment, k, stride * cell) +
                             pde::error_floor * options.tolerance * life;
        table.push_back({environment, fine[k].clock, loss, {life, error}});
      }
    }
  }
  return table;
}

}  // namespace patina::detail

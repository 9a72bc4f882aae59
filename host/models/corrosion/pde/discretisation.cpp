#include "host/models/corrosion/pde/discretisation.hpp"

#include <algorithm>
#include <limits>

namespace patina::detail::pde {
namespace {

constexpr int coating_panels_per_rate_panel = 16;
constexpr int exported_steps = 16;
constexpr double farthest_time = 1e30;

/// How long a part would last if it stayed at a high rate in the harshest environment.
double short_life(const CorrosionSpec& spec) {
  double shortest = std::numeric_limits<double>::infinity();
  for (const Environment& environment : spec.environments) {
    const double rate = quantile(environment.rate, 0.9);
    if (rate > 0) {
      shortest =
          std::min(shortest, clock_at_exposure(environment.transition_time, spec.threshold / rate));
    }
  }
  return shortest;
}

}  // namespace

CorrosionDiscretisation::CorrosionDiscretisation(const CorrosionSpec& spec, const Control& control)
    : spec_(spec), control_(control), short_life_(short_life(spec)) {}

std::vector<CoatingEnd> CorrosionDiscretisation::coating(Resolution resolution) const {
  return coating_ends(spec_, coating_panels_per_rate_panel * resolution.panels);
}

TimeGrid CorrosionDiscretisation::clock_grid(Resolution resolution) const {
  const bool runs_under_coating = spec_.clock == Clock::since_manufacture;
  const double origin = runs_under_coating ? std::max(quantile(spec_.protection, 1e-15), 0.0) : 0;
  return {origin, short_life_, resolution.steps};
}

std::vector<TimeTable> CorrosionDiscretisation::curves_from_coating_end(Resolution resolution,
                                                                        double reach) const {
  const TimeGrid grid = clock_grid(resolution);
  if (!marches()) return renewal_curves(spec_, resolution, grid, reach, control_);
  std::vector<TimeTable> curves;
  for (std::size_t first = 0; first < spec_.environments.size(); ++first) {
    CoatingEnd entry{0, std::vector<double>(spec_.environments.size())};
    entry.weights[first] = 1;
    curves.push_back(march_forward(spec_, resolution, grid, {entry}, reach, control_));
  }
  return curves;
}

TimeTable CorrosionDiscretisation::failure_curve(Resolution resolution, double reach) const {
  const std::vector<CoatingEnd> ends = coating(resolution);
  if (spec_.clock == Clock::since_manufacture) {
    return march_forward(spec_, resolution, clock_grid(resolution), ends, reach, control_);
  }

  // Under the other clocks, what follows the coating does not depend on when it ended.
  TimeTable failed{{ends.front().time, short_life_, resolution.steps}, {}};
  failed.values.resize(failed.grid.nodes_to(reach));
  const std::vector<TimeTable> curves = curves_from_coating_end(
      resolution, failed.grid.time(failed.values.size()) - ends.front().time);
  for (std::size_t node = 0; node < failed.values.size(); ++node) {
    const double time = failed.grid.time(node);
    for (const CoatingEnd& end : ends) {
      if (end.time >= time) break;
      const double position = curves.front().grid.position(time - end.time);
      for (std::size_t i = 0; i < curves.size(); ++i) {
        failed.values[node] += end.weights[i] * curves[i].at_position(position);
      }
    }
  }
  return failed;
}

double CorrosionDiscretisation::find_end_of_life() const {
  if (!marches()) return 0;
  constexpr Resolution coarse{64, 32, 16};
  const std::vector<TimeTable> curves = spec_.clock == Clock::since_manufacture
                                            ? std::vector{failure_curve(coarse, farthest_time)}
                                            : curves_from_coating_end(coarse, farthest_time);
  double end = 0;
  for (const TimeTable& curve : curves) end = std::max(end, curve.grid.time(curve.values.size()));
  return end;
}

double CorrosionDiscretisation::mean_exit_time(Resolution resolution, double end_of_life) const {
  // The life of a part with no loss, against the clock at which it starts.
  const TimeGrid clock = clock_grid(resolution);
  std::vector<TimeTable> life(spec_.environments.size(),
                              {clock, std::vector<double>(clock.nodes_to(end_of_life))});
  const auto keep = [&](std::size_t node, const LifeProfile& profile) {
    for (std::size_t i = 0; i < life.size(); ++i) life[i].values[node] = profile[i].front();
  };
  if (marches()) {
    march_backward(spec_, resolution, clock, clock.nodes_to(end_of_life), keep, control_);
  } else {
    keep(0, renewal_life(spec_, resolution, control_));
  }

  double mean = 0;
  for (const CoatingEnd& end : coating(resolution)) {
    const double clock_then = spec_.clock == Clock::since_manufacture ? end.time : 0;
    for (std::size_t i = 0; i < life.size(); ++i)
      mean += end.weights[i] * (end.time + life[i].at(clock_then));
  }
  return mean;
}

std::vector<LifeAtClock> CorrosionDiscretisation::mean_remaining_life(Resolution resolution,
                                                                      double end_of_life) const {
  if (!marches()) return {{0, renewal_life(spec_, resolution, control_)}};
  // A later start lives no longer than the earliest, so twice the span is enough for all of them.
  const TimeGrid clock = clock_grid(resolution);
  const auto stride = static_cast<std::size_t>(resolution.steps / exported_steps);
  std::vector<LifeAtClock> table;
  const auto keep = [&](std::size_t node, const LifeProfile& profile) {
    if (node % stride == 0 && clock.time(node) <= end_of_life)
      table.push_back({clock.time(node), profile});
  };
  march_backward(spec_, resolution, clock, clock.nodes_to(2 * end_of_life), keep, control_);
  std::ranges::reverse(table);
  return table;
}

double CorrosionDiscretisation::rate_nodes(Resolution resolution) const {
  double nodes = 0;
  for (const Environment& environment : spec_.environments) {
    nodes += environment.rate.kind == LawKind::constant ? 1 : 2 * resolution.panels;
  }
  return nodes;
}

double CorrosionDiscretisation::mean_cost(Resolution resolution, double end_of_life) const {
  const auto environments = static_cast<double>(spec_.environments.size());
  const double cells = resolution.cells + 33;
  const double coating = 1e4 * resolution.panels * environments;
  if (!marches())
    return coating + cells * (400 * rate_nodes(resolution) + 4 * cells * environments);
  const auto steps = static_cast<double>(clock_grid(resolution).nodes_to(end_of_life));
  return coating + steps * cells * (rate_nodes(resolution) + 10 * environments);
}

double CorrosionDiscretisation::curve_cost(Resolution resolution, double reach) const {
  const auto environments = static_cast<double>(spec_.environments.size());
  if (spec_.clock == Clock::since_manufacture) return mean_cost(resolution, reach);
  const auto steps = static_cast<double>(clock_grid(resolution).nodes_to(reach));
  const double convolution =
      steps * resolution.panels * coating_panels_per_rate_panel * 20 * (3 + environments);
  if (marches()) return convolution + environments * mean_cost(resolution, reach);
  const double windows = std::max(1.0, steps / resolution.steps / 1.4);
  const double cells = resolution.cells;
  return convolution + windows * resolution.steps *
                           (10 * rate_nodes(resolution) * (cells + resolution.steps) +
                            2 * environments * cells * cells);
}

}  // namespace patina::detail::pde

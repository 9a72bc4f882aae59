// A corrosion model's mean life and failure curve at one resolution, under any clock.
#pragma once

#include <vector>

#include "host/models/corrosion/pde/schemes.hpp"

namespace patina::detail::pde {

struct LifeAtClock {
  double clock;
  LifeProfile life;
};

class CorrosionDiscretisation {
 public:
  CorrosionDiscretisation(const CorrosionSpec& spec, const Control& control);

  /// Whether errors are of second order in the time step. If not, there is no such step.
  bool marches() const { return spec_.clock != Clock::per_stay; }

  /// A value of the clock by which all parts have failed, which the backward equations start from.
  double find_end_of_life() const;

  double mean_exit_time(Resolution resolution, double end_of_life) const;

  /// Against time, up to `reach`.
  TimeTable failure_curve(Resolution resolution, double reach) const;

  /// At 16 clocks for each factor e, up to `end_of_life`; at clock 0 alone if it restarts.
  std::vector<LifeAtClock> mean_remaining_life(Resolution resolution, double end_of_life) const;

  /// Roughly the arithmetic operations that these take.
  double mean_cost(Resolution resolution, double end_of_life) const;
  double curve_cost(Resolution resolution, double reach) const;

 private:
  std::vector<CoatingEnd> coating(Resolution resolution) const;
  TimeGrid clock_grid(Resolution resolution) const;
  std::vector<TimeTable> curves_from_coating_end(Resolution resolution, double reach) const;
  double rate_nodes(Resolution resolution) const;

  const CorrosionSpec& spec_;
  const Control& control_;
  double short_life_;  ///< the time scale of the grids
};

}  // namespace patina::detail::pde

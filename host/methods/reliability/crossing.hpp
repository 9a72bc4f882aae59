// The rate at which a limit state is crossed, from its tangent planes at two near times.
#pragma once

namespace patina::detail::reliability {

struct PlanePair {
  double beta, later_beta;
  double turn;  ///< the distance between their unit normals, whose correlation is 1 - turn^2 / 2
  double step;  ///< the time between them
};

/// The chance of being sound at the first and failed at the second, over the step.
double classic_rate(const PlanePair& planes);

/// Sudret's limit of that, at a time whose index is `beta`.
double limit_rate(const PlanePair& planes, double beta);

}  // namespace patina::detail::reliability

// The Runge-Kutta 5(4) pair of Dormand and Prince (1980).
#include <span>

#include "host/models/pdmp/stepping/ode_steps.hpp"

namespace patina::detail::formula {
namespace {

// The last stage is at the step's end.
constexpr std::size_t stages = 7;
using StageWeights = std::array<double, stages>;
constexpr StageWeights stage_times{0, 1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1};
constexpr std::array<StageWeights, stages> stage_weights{
    {{},
     {1.0 / 5},
     {3.0 / 40, 9.0 / 40},
     {44.0 / 45, -56.0 / 15, 32.0 / 9},
     {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
     {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
     {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84}}};
constexpr StageWeights error_weights{71.0 / 57600,      0,          -71.0 / 16695, 71.0 / 1920,
                                     -17253.0 / 339200, 22.0 / 525, -1.0 / 40};

/// Of the term u^2 (1 - u)^2 that takes Hermite's cubic to the method's interpolant of order 4.
constexpr StageWeights quartic_weights{-12715105075.0 / 11282082432,  0,
                                       87487479700.0 / 32700410799,   -10690763975.0 / 1880347072,
                                       701980252875.0 / 199316789632, -1453857185.0 / 822651844,
                                       69997945.0 / 29380423};

Expr weighted(const StageWeights& weights, std::span<const Expr> slopes, double factor = 1) {
  Expr sum = slopes[0] * (factor * weights[0]);
  for (std::size_t i = 1; i < slopes.size(); ++i) sum = sum + slopes[i] * (factor * weights.at(i));
  return sum;
}

}  // namespace

std::vector<OdeStep> dormand_prince_step(const OdeSystem& system, Expr length) {
  const std::vector<Expr>& variables = system.variables;
  std::vector<OdeStep> steps(variables.size());
  std::vector<std::vector<Expr>> slopes(variables.size());
  for (std::size_t stage = 0; stage < stages; ++stage) {
    Frame state = stage == 0 ? Frame() : system.others_at(length * stage_times.at(stage));
    for (std::size_t i = 0; i < variables.size() && stage > 0; ++i)
      state.set(variables[i], variables[i] + length * weighted(stage_weights.at(stage), slopes[i]));
    for (std::size_t i = 0; i < variables.size(); ++i) {
      steps[i].stages.push_back(state(variables[i]));
      slopes[i].push_back(state(system.derivatives[i]));
    }
  }
  for (std::size_t i = 0; OdeStep & step : steps) {
    const std::span<const Expr> own = slopes[i++];
    const Expr first = own.front(), last = own.back();
    step.end = step.stages.back();
    step.mean = weighted(stage_weights.back(), own.first(stages - 1));
    const Expr shared = 2 * step.mean - (first + last) * (1.0 / 3);
    const Expr quartic = weighted(quartic_weights, own, 2.0 / 3);
    step.cubic = {first, shared + quartic - last * (1.0 / 3), shared - quartic - first * (1.0 / 3),
                  last};
    step.late = own[stages - 2];
    step.estimate = length * weighted(error_weights, own);
  }
  return steps;
}

}  // namespace patina::detail::formula

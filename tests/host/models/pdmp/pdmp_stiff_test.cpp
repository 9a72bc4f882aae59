// Rosenbrock's method, and the choice of it.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

bool is_implicit(const Result& result) {
  return result.sampling->arithmetic.starts_with("Rosenbrock");
}

TEST(StiffFlows, RobertsonsKineticsHaveTheTimeOfRadau) {
  const Result result = simulate(Study::read(examples / "../tests/data/robertson.toml"));
  EXPECT_TRUE(is_implicit(result));
  EXPECT_TRUE(covers(result.mean_exit_time, 11142.5839, 1e-4));
  EXPECT_LT(result.mean_exit_time->error, 0.01);
}

TEST(StiffFlows, TheWornPumpHasTheTimeOfLsoda) {
  const Result result = simulate(Study::read(examples / "../tests/data/worn-pump.toml"));
  EXPECT_TRUE(is_implicit(result));
  EXPECT_TRUE(covers(result.mean_exit_time, 23891.40, 0.005));
}

TEST(StiffFlows, AnEventIsFoundOnAVariableThatFollowsAnother) {
  for (const double speed : {1e4, 1e8, 1e12}) {
    const Study study =
        pdmp(fmt::format("state.y = 0\nderivative.y = '{} * (t * sin(t) - y) + sin(t) + t * "
                         "cos(t)'\nfailure = 'y >= 7 * sin(7)'",
                         speed));
    const Result result = simulate(study);
    EXPECT_TRUE(is_implicit(result));
    EXPECT_TRUE(covers(result.mean_exit_time, 7)) << speed;
    EXPECT_LT(result.mean_exit_time->error, 1e-5);
  }
}

TEST(StiffFlows, ATransientAfterEachJumpCountsInFull) {
  // Each kick of 1 adds 1e-5 to the dose, and then dies out.
  const Study study = pdmp(R"toml(
    state = { x = 0, dose = 0 }
    derivative = { x = '-1e5 * x', dose = 'x' }
    jump = [{ rate = 0.5, set.x = 'x + 1' }])toml",
                           "horizon = 10\ntimes = [10]\nstates = ['dose']");
  const Result result = simulate(study, {.paths = 2000});
  EXPECT_TRUE(is_implicit(result) && result.converged);
  EXPECT_TRUE(is_consistent(result.states[0].mean, 5e-5));
}

TEST(StiffFlows, AModeThatFewPathsReachIsNoticedToo) {
  const Study study = pdmp(R"toml(
    state = { y = 0, k = 1 }
    derivative.y = 'k * (t - y) + 1'
    failure = 'y >= 50'
    jump = [{ at = 1, set.k = 'if(bernoulli(2e-5), 1e9, 1)' }, { at = 2, set.y = 0 }]
    max_steps = 5000)toml",
                           "times = [60]");
  const Result result = simulate(study, {.paths = 400'000});
  EXPECT_TRUE(is_implicit(result) && result.converged);
  EXPECT_NEAR(result.mean_exit_time->value, 50, 1e-3);
}

TEST(StiffFlows, UnitsThatShareAFastVariableKeepTheJacobianSparse) {
  const Study study = pdmp(R"toml(
    state.mean = 0
    derivative.mean = '1e7 * (sum(cell.x) / 60 - mean)'
    failure = 'mean >= 2'
    components.cell = { count = 60, state.x = 'index / 59 - 0.5', derivative.x = '1 + mean - x' })toml");
  EXPECT_NEAR(exit_time_of(study), 2, 1e-5);
}

TEST(StiffFlows, OthersStayExplicitUnlessAsked) {
  const std::string pendulum =
      "state = { x = 0, v = 1 }\nderivative = { x = 'v', v = '-x' }\nfailure = 't > 92 and x >= "
      "0.5'\n";
  const double time = 30 * std::acos(-1.0) + std::asin(0.5);
  for (const bool is_asked : {false, true}) {
    const Result result = simulate(pdmp(pendulum + (is_asked ? "integrator = 'rosenbrock'" : "")));
    EXPECT_EQ(is_implicit(result), is_asked);
    EXPECT_TRUE(covers(result.mean_exit_time, time));
  }
  const Study decay =
      pdmp("state.x = 1\nderivative.x = '-x'\nfailure = 'x <= 1e-60'\nintegrator = 'rosenbrock'");
  EXPECT_NEAR(exit_time_of(decay), 60 * std::log(10), 1e-4);
}

}  // namespace

}  // namespace patina::test

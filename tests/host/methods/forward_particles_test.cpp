// The forward equation of models with continuous quantities, against closed forms.
#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <string>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

constexpr double coarse = 4e-3;

Result solved(const std::string& model, const std::string& output, double tolerance = coarse) {
  Result result = solve_pde(pdmp(model, output), {tolerance});
  EXPECT_TRUE(result.converged);
  return result;
}

/// The stated error holds about 98% of values, and none is off by three times it.
testing::AssertionResult nearly_covers(const std::optional<Estimate>& estimate, double truth) {
  return covers(estimate, truth, estimate.value_or(Estimate()).error);
}

double poisson_term(int count, double mean) {
  return std::exp(count * std::log(mean) - mean - std::lgamma(count + 1));
}

TEST(ForwardParticles, AddUpShocksOfRandomSize) {
  // It takes one shock more than a Poisson number with the mean 3.
  const Result result =
      solved("state.x = 0\nfailure = 'x >= 3'\njump = [{ rate = 2, set.x = 'x + exponential(1)' }]",
             "times = [1, 4]");
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, 2));
  EXPECT_LE(result.mean_exit_time->error, coarse * 2.01);
  for (const CurvePoint& point : result.curve) {
    double survival = 0;
    for (int borne = 0; borne < 40; ++borne) {
      for (int shocks = 0; shocks <= borne; ++shocks)
        survival += poisson_term(borne, 3) * poisson_term(shocks, 2 * point.time);
    }
    EXPECT_TRUE(nearly_covers(point.failure_probability, 1 - survival));
    EXPECT_LE(point.failure_probability.error, 5 * coarse);
  }
}

TEST(ForwardParticles, TakeRatesInTheStateAndTheTime) {
  // The hazards are t and 3 t, so the life is Rayleigh's.
  const Result result = solved(R"toml(
    state = { x = 0, cause = 0 }
    derivative.x = 3
    failure = { age = 'cause == 1', wear = 'cause == 2' }
    jump = [{ rate = 't', set.cause = 1 }, { rate = 'x', set.cause = 2 }])toml",
                               "times = [0.5]");
  EXPECT_TRUE(nearly_covers(result.curve[0].failure_probability, -std::expm1(-0.5)));
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, std::sqrt(std::numbers::pi / 8)));
  EXPECT_TRUE(nearly_covers(result.failure_modes.at("wear"), 0.75));
}

TEST(ForwardParticles, DoNotSmearAFlowWithNoRandomness) {
  // The switch matters to the flow only on paper, so the life is log(10) on every path.
  const Result result = solved(R"toml(
    state = { x = 1, on = 0 }
    derivative.x = 'x * (sin(on)^2 + cos(on)^2)'
    failure = 'x >= 10'
    jump = [{ rate = 2, set.on = '1 - on' }])toml",
                               "times = [2.3025, 2.3026]");
  EXPECT_EQ(result.curve[0].failure_probability.value, 0);
  EXPECT_NEAR(result.curve[1].failure_probability.value, 1, 1e-6);
  EXPECT_TRUE(covers(result.mean_exit_time, std::numbers::ln10));
}

TEST(ForwardParticles, TakeThreeContinuousQuantities) {
  // x(2) is normal, with the mean 12 and the variance 0.25 + 4 * 0.09 + 4 * 0.04.
  const Result result = solved(R"toml(
    state = { x = 'normal(0, 0.5)', a = 'normal(4, 0.3)', b = 'normal(2, 0.2)' }
    derivative.x = 'a + b * t'
    failure = 'x >= 12.5')toml",
                               "times = [2]");
  EXPECT_TRUE(
      nearly_covers(result.curve[0].failure_probability, std::erfc(0.5 / std::sqrt(2 * 0.77)) / 2));
}

TEST(ForwardParticles, LeaveOutWhatDoesNotMatter) {
  const Result result = solved(R"toml(
    state = { x = 'uniform(0, 1)', a = 'normal(0, 1)', b = 'normal(0, 1)', c = 'normal(0, 1)', d = 0 }
    derivative = { x = 1, d = 'a * b * c * x' }
    failure = 'x >= 2'
    jump = [{ rate = 'abs(d)', set.a = 'normal(0, 1)' }])toml",
                               "times = [1.25]");
  EXPECT_TRUE(nearly_covers(result.curve[0].failure_probability, 0.25));
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, 1.5));
}

TEST(ForwardParticles, FollowTablesForcedJumpsAndDates) {
  // The table adds 3 in each period of 2, and each date 1; x is emptied whenever it is 2.
  const Result result = solved(R"toml(
    state = { x = 'uniform(0, 2)' }
    tables.load = { x = [0, 1, 2], y = [1, 2, 1], outside = 'repeat' }
    derivative.x = 'load(t)'
    jump = [{ name = 'emptied', when = 'x >= 2', set.x = 'x - 2' }, { every = 1.5, set.x = 'x + 1' }])toml",
                               "times = [6]\nhorizon = 6\nstates = ['x', 'emptied']");
  EXPECT_TRUE(nearly_covers(result.states[0].mean, 1));
  EXPECT_TRUE(nearly_covers(result.states[1].mean, (9 + 4) / 2.0));
}

TEST(ForwardParticles, LetClocksCompete) {
  // Two Weibull clocks of one shape: the cumulative hazards are t^2 and t^2 / 4.
  const Result result = solved(R"toml(
    state.cause = 0
    failure = { first = 'cause == 1', second = 'cause == 2' }
    jump = [{ after = 'weibull(2, 1)', set.cause = 1 }, { after = 'weibull(2, 2)', set.cause = 2 }])toml",
                               "times = [1]");
  EXPECT_TRUE(nearly_covers(result.curve[0].failure_probability, -std::expm1(-1.25)));
  EXPECT_TRUE(nearly_covers(result.failure_modes.at("second"), 0.2));
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, std::sqrt(std::numbers::pi / 5)));
}

TEST(ForwardParticles, SumALifeOfAMillionRepairs) {
  // A cold spare. A repair ends before the other unit fails with the chance E exp(-rate * repair).
  const Result result = solved(R"toml(
    state.down = 0
    failure = 'down == 2'
    jump = [{ rate = 1e-6, set.down = 'down + 1' },
            { while = 'down == 1', after = 'uniform(0.5, 1.5)', set.down = 0 }])toml",
                               "times = [1000]");
  const double overtaken = 1e-6 - 1e-12 * (13.0 / 12) / 2;
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, 1e6 * (1 + 1 / overtaken)));
}

TEST(ForwardParticles, KeepTheDigitsOfTwoFaultsDuringOneRepair) {
  // Up to terms in 1e-5, a first fault is followed by two more with the chance 1e-10 E repair^2
  // / 2.
  const Result result = solved(R"toml(
    state.down = 0
    failure = 'down == 3'
    jump = [{ rate = 1e-5, set.down = 'down + 1' },
            { while = 'down >= 1', after = 'lognormal(1, 0.5)', set.down = 'down - 1' }])toml",
                               "times = [1000]");
  EXPECT_TRUE(covers(result.mean_exit_time, 2e15 / 1.25, 1e11));
}

TEST(ForwardParticles, CarryACostThatAForcedJumpAddsTo) {
  const Result result = solved(R"toml(
    state = { broken = 0, cost = 0 }
    jump = [{ rate = 3, set.broken = 1 }, { when = 'broken', set = { broken = 0, cost = 'cost + 7' } }])toml",
                               "times = [100]\nhorizon = 100\nstates = ['cost']");
  EXPECT_EQ(result.sizes.at("modes"), 1);
  EXPECT_TRUE(covers(result.states[0].mean, 2100));
}

TEST(ForwardParticles, DoNotTakeASlowSelectionForASteadyState) {
  // The survivors' rates keep falling. Given the rate, the mean is 2 / rate + 1 / rate^2.
  const Result result = solved(R"toml(
    state = { down = 0, hazard = 'uniform(0.05, 0.25)' }
    failure = 'down == 2'
    jump = [{ rate = 'hazard', set.down = 'down + 1' }, { rate = 'down', set.down = 0 }])toml",
                               "times = [1]", 0.01);
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, 10 * std::log(5) + 80));
}

TEST(ForwardParticles, FollowAStiffFlow) {
  // y lags the drift of x by 1e-7.
  const Result result = solved(R"toml(
    state = { x = 'uniform(0, 1)', y = 'x' }
    derivative = { x = 1, y = '1e7 * (x - y)' }
    failure = 'y >= 50')toml",
                               "times = [49.75]");
  EXPECT_TRUE(nearly_covers(result.curve[0].failure_probability, 0.75 - 1e-7));
  EXPECT_TRUE(nearly_covers(result.mean_exit_time, 49.5 + 1e-7));
}

TEST(ForwardParticles, GiveTheSameDigitsOnAnyNumberOfThreads) {
  const Study study = Study::read(examples / "tank.toml");
  const Result one = solve_pde(study, {0.02}, {.threads = 1}),
               five = solve_pde(study, {0.02}, {.threads = 5});
  EXPECT_EQ(one.mean_exit_time->value, five.mean_exit_time->value);
  EXPECT_EQ(one.mean_exit_time->error, five.mean_exit_time->error);
  for (const auto& [name, share] : one.failure_modes)
    EXPECT_EQ(share.value, five.failure_modes.at(name).value) << name;
}

}  // namespace
}  // namespace patina::test

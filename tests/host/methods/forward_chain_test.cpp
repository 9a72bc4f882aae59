// The forward equation of models in which nothing is continuous.
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

std::string repairable_units(int count, const std::string& model) {
  return model + "\n[model.components.unit]\ncount = " + std::to_string(count) + R"toml(
    state.down = 0
    jump = [{ rate = '1e-4 * (1 - down)', set.down = 1 }, { rate = '0.1 * down', set.down = 0 }])toml";
}

/// To a relative 1e-6, which its error also says.
testing::AssertionResult has_six_digits(const std::optional<Estimate>& estimate, double truth,
                                        double doubt = 1e-12) {
  if (!estimate || !(estimate->error <= 1e-6 * truth))
    return testing::AssertionFailure() << "it has no error, or a large one";
  return covers(estimate, truth, doubt * truth);
}

TEST(ForwardChain, GivesTheRareFailureOfLikeUnits) {
  // By the matrix exponential, to six digits.
  const Result all =
      solve_pde(pdmp(repairable_units(4, "failure = 'sum(unit.down) == 4'"), "times = [8760]"));
  EXPECT_TRUE(has_six_digits(all.curve[0].failure_probability, 3.48156e-9, 1.5e-6));
  const Result three =
      solve_pde(pdmp(repairable_units(4, "failure = 'sum(unit.down) >= 3'"), "times = [1e4]"));
  EXPECT_TRUE(has_six_digits(three.curve[0].failure_probability, 1.19222e-5, 4.2e-6));
}

TEST(ForwardChain, KeepsTheDigitsOfAnyProbability) {
  const Result result = solve_pde(pdmp(
      "state.n = 0\nfailure = 'n >= 30'\njump = [{ rate = 1, set.n = 'n + 1' }]", "times = [0.1]"));
  double tail = 0;
  for (int k = 30; k < 50; ++k) tail += std::exp(k * std::log(0.1) - 0.1 - std::lgamma(k + 1));
  EXPECT_LT(tail, 1e-62);
  EXPECT_TRUE(has_six_digits(result.curve[0].failure_probability, tail));
  EXPECT_TRUE(has_six_digits(result.mean_exit_time, 30));
}

TEST(ForwardChain, TakesRatesNineDecadesApart) {
  const Result result = solve_pde(pdmp(R"toml(
    state = { on = 1, lost = 0 }
    failure = 'lost'
    jump = [{ rate = 1e3, set.on = '1 - on' }, { rate = '1e-6 * on', set.lost = 1 }])toml",
                                       "times = [1e-3, 1, 3e6]"));
  const double toggle = 1e3, fatal = 1e-6;
  const double fast = toggle + fatal / 2 + std::hypot(toggle, fatal / 2),
               slow = toggle * fatal / fast, weight = (fatal - slow) / (fast - slow);
  for (const CurvePoint& point : result.curve) {
    EXPECT_TRUE(has_six_digits(
        point.failure_probability,
        -(1 - weight) * std::expm1(-slow * point.time) - weight * std::expm1(-fast * point.time)));
  }
  EXPECT_TRUE(has_six_digits(result.mean_exit_time, 2 / fatal));
}

TEST(ForwardChain, CountsAThousandLikeUnits) {
  const Result result = solve_pde(
      pdmp(repairable_units(1000, ""), "times = [7]\nhorizon = 7\nstates = ['sum(unit.down)']"));
  EXPECT_LE(result.sizes.at("modes"), 1001);
  EXPECT_TRUE(has_six_digits(result.states[0].mean, 0.1 / 0.1001 * -std::expm1(-0.7007)));
}

TEST(ForwardChain, GivesTheFailureModesAcrossDates) {
  // A flaw comes at the rate 0.1. A test every 2 finds it with the chance 0.7, or else bursts it.
  const Result result = solve_pde(pdmp(R"toml(
    state = { flawed = 0, burst = 0, struck = 0 }
    failure = { burst = 'burst', struck = 'struck' }
    jump = [{ rate = '0.1 * (1 - flawed)', set.flawed = 1 }, { rate = 0.01, set.struck = 1 },
            { every = 2, set = { flawed = 0, burst = 'flawed * bernoulli(0.3)' } }])toml",
                                       "times = [2, 5]"));
  const double unstruck = std::exp(-0.02), bursts = 0.3 * -std::expm1(-0.2),
               goes_on = unstruck * (1 - bursts);
  EXPECT_TRUE(has_six_digits(result.curve[0].failure_probability, 1 - goes_on));
  EXPECT_TRUE(
      has_six_digits(result.curve[1].failure_probability, 1 - goes_on * goes_on * std::exp(-0.01)));
  EXPECT_TRUE(has_six_digits(result.failure_modes.at("burst"), unstruck * bursts / (1 - goes_on)));
  EXPECT_TRUE(has_six_digits(result.mean_exit_time, 100 * (1 - unstruck) / (1 - goes_on)));
}

TEST(ForwardChain, CutsOffACountWithNoBound) {
  const Result result = solve_pde(
      pdmp("state.n = 0\njump = [{ rate = 3, set.n = 'n + 1' }, { rate = 'n', set.n = 'n - 1' }]",
           "times = [2]\nhorizon = 2\nstates = ['n', 'n == 0']"));
  const double mean = 3 * -std::expm1(-2.0);
  EXPECT_TRUE(has_six_digits(result.states[0].mean, mean));
  EXPECT_TRUE(has_six_digits(result.states[1].mean, std::exp(-mean)));
}

TEST(ForwardChain, TellsUnitsApartWhereTheirNumberMatters) {
  const Result result = solve_pde(pdmp(R"toml(
    failure = 'min(part.down)'
    components.part = { count = 3, state.down = 0, jump = [{ rate = '(1 + index) * (1 - down)', set.down = 1 }] })toml",
                                       "times = [1]"));
  EXPECT_TRUE(has_six_digits(result.curve[0].failure_probability,
                             -std::expm1(-1.0) * std::expm1(-2.0) * std::expm1(-3.0)));
}

}  // namespace
}  // namespace patina::test

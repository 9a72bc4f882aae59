// The solver of the forward equation on the examples, against other methods.
#include <gmock/gmock.h>

#include "host/methods/method.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

TEST(ForwardEquation, GivesTheTanksThreeModes) {
  const Result result = solve_pde(Study::read(examples / "tank.toml"), {1e-3});
  EXPECT_TRUE(result.converged);
  for (const auto& [name, truth] : {std::pair("dry-out", 0.0789), std::pair("overflow", 0.4386),
                                    std::pair("overheating", 0.1989)}) {
    EXPECT_TRUE(covers(result.failure_modes.at(name), truth, 4e-4)) << name;
    EXPECT_LE(result.failure_modes.at(name).error, 1e-3) << name;
  }
}

TEST(ForwardEquation, AgreesWithTheBuiltInSolverOnCorrosion) {
  const Result own = solve_pde(Study::read(examples / "corrosion-formulas.toml")),
               built_in = solve_pde(Study::read(examples / "corrosion.toml"));
  EXPECT_TRUE(own.converged);
  EXPECT_TRUE(
      covers(own.mean_exit_time, built_in.mean_exit_time->value, built_in.mean_exit_time->error));
  ASSERT_EQ(own.curve.size(), built_in.curve.size());
  for (std::size_t i = 0; i < own.curve.size(); ++i) {
    const auto [value, error] = built_in.curve[i].failure_probability;
    EXPECT_TRUE(covers(own.curve[i].failure_probability, value, error)) << i;
    EXPECT_LE(own.curve[i].failure_probability.error, 2e-3) << i;
  }
}

TEST(ForwardEquation, GivesTheInspectedCracksCurve) {
  const Study study = Study::read(examples / "inspected-crack.toml");
  const Result solved = solve_pde(study), simulated = simulate(study, {.paths = 1'000'000});
  EXPECT_TRUE(solved.converged);
  for (std::size_t i = 0; i < solved.curve.size(); ++i) {
    const auto [value, error] = solved.curve[i].failure_probability;
    EXPECT_TRUE(is_consistent(simulated.curve[i].failure_probability, value, error)) << i;
    EXPECT_LE(error, 2e-3) << i;
  }
}

/// In the long run each pump is down for 50 / (50 + 554 Gamma(5 / 3)) of the time.
TEST(ForwardEquation, GivesTheAvailabilityOfThreePumpsWithClocks) {
  const Result result = solve_pde(Study::read(examples / "pumps.toml"), {2e-3});
  const double down = 50 / (50 + 554 * std::tgamma(5.0 / 3));
  const auto late = std::ranges::find_if(result.states, [](const StateSummary& state) {
    return state.name == "available" && state.time == 8760;
  });
  ASSERT_NE(late, result.states.end());
  EXPECT_TRUE(covers(late->mean, 1 - down * down * (3 - 2 * down)));
}

/// Units that are told apart in name only make a chain too large for elimination; counted, they
/// make a small one.
TEST(ForwardEquation, SolvesALargeChainAsItDoesItsCounts) {
  const std::string model = R"toml(
    parameters = { seldom = SELDOM }
    failure = 'sum(quick.down) + sum(slow.down) >= 11'
    [model.components.quick]
    count = 6
    state.down = 0
    jump = [{ name = 'fault', rate = '(0.01 + 1e-30 * index) * (1 - down)', set.down = 1 },
            { rate = 'down', set.down = 0 }]
    [model.components.slow]
    count = 6
    state.down = 0
    jump = [{ rate = '(seldom + 1e-30 * index) * (1 - down)', set.down = 1 },
            { rate = '10 * seldom * down', set.down = 0 }])toml",
                    output = "times = [2000]\nstates = ['fault']";
  for (const std::string slow : {"0.02", "1e-6"}) {
    const std::string apart = edited(model, "SELDOM", slow),
                      alike = edited(edited(apart, "index", "0"), "index", "0");
    const Result large = solve_pde(pdmp(apart, output)), small = solve_pde(pdmp(alike, output));
    EXPECT_EQ(large.sizes.at("modes"), 4083);
    EXPECT_EQ(small.sizes.at("modes"), 46);
    for (const auto& [own, truth] :
         {std::pair(*large.mean_exit_time, *small.mean_exit_time),
          std::pair(large.curve[0].failure_probability, small.curve[0].failure_probability),
          std::pair(*large.states[0].mean, *small.states[0].mean)}) {
      EXPECT_TRUE(covers(own, truth.value, truth.error)) << slow;
      EXPECT_LT(own.error, 1e-6 * own.value) << slow;
    }
  }
}

/// With the work that `compare` allows it, since a tolerance of the user's is given minutes.
TEST(ForwardEquation, GivesTheErrorThatItReachedIfTheToleranceIsOutOfReach) {
  const Study study = pdmp(R"toml(
    state = { a = 'normal(0, 1)', b = 'normal(0, 1)', c = 'normal(0, 1)' }
    derivative.a = 1
    failure = 'a + b + c >= 9')toml",
                           "times = [9]\nhorizon = 9");
  const Result result = detail::run_method(*detail::find_method("pde"),
                                           {study.data(), {.pde = {1e-6}}, {}, nullptr, 1e-3});
  EXPECT_GT(result.curve[0].failure_probability.error, 5e-6);
  EXPECT_TRUE(covers(result.curve[0].failure_probability, 0.5));
  EXPECT_LT(result.curve[0].failure_probability.error, 1e-2);
}

}  // namespace
}  // namespace patina::test

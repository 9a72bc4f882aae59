// Models from formulas against known answers, and through the solvers.
#include <gmock/gmock.h>

#include "bench/scalar_program.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"
#include "tests/support/stopping.hpp"

namespace patina::test {
namespace {

TEST(Formulas, CorrosionAgreesWithThePdeOfTheBuiltInModel) {
  const Result exact = solve_pde(Study::read(examples / "corrosion.toml"));
  const Result result = simulate(Study::read(examples / "corrosion-formulas.toml"));
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 527'577, 2));
  for (std::size_t i = 0; i < exact.curve.size(); ++i) {
    const auto [value, error] = exact.curve[i].failure_probability;
    EXPECT_TRUE(is_consistent(result.curve.at(i).failure_probability, value, error));
  }
}

TEST(Formulas, TheHeatedTankGivesItsThreeProbabilities) {
  const auto [mean, error] = baseline::tank_life(200'000, 1);
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    const Result result =
        simulate(Study::read(examples / "tank.toml"), {.paths = 500'000, .precision = precision});
    EXPECT_TRUE(is_consistent(result.failure_modes.at("dry-out"), 0.0789, 4e-4));
    EXPECT_TRUE(is_consistent(result.failure_modes.at("overflow"), 0.4386, 4e-4));
    EXPECT_TRUE(is_consistent(result.failure_modes.at("overheating"), 0.1989, 4e-4));
    EXPECT_TRUE(is_consistent(result.mean_exit_time, mean, standard_errors * error));
  }
}

TEST(Formulas, ThePoissonCaseIsExactByEveryMethod) {
  const Comparison comparison =
      compare(Study::read(examples / "poisson.toml"), {.quantization = {100}});
  EXPECT_EQ(comparison.verdict, Verdict::agree);
  EXPECT_TRUE(is_consistent(comparison.results.at(0).mean_exit_time, 5.125));
  EXPECT_TRUE(is_consistent(comparison.results.at(0).second_moment, 27.510417));
  EXPECT_TRUE(covers(comparison.results.at(1).mean_exit_time, 5.125));
  EXPECT_TRUE(covers(comparison.results.at(2).mean_exit_time, 5.125));
}

TEST(Formulas, TheSolversAgreeOnForcedJumpsDatesAndHorizons) {
  for (const Study& study : {Study::read(examples / "tank.toml"),
                             Study::read(examples / "inspected-crack.toml"), every_feature()})
    EXPECT_EQ(compare(study, {.simulation = {.paths = 200'000}, .quantization = {100}}).verdict,
              Verdict::agree);
}

TEST(Formulas, ThePipelineGivesItsQuadrature) {
  const Study study = limit_state(R"(g = '275 * (6 - c1 * max(t - 4, 0)^c2) / 97 - p'
      variables.c1 = { law = 'normal', mean = 0.083, sd = 0.0249 }
      variables.c2 = { law = 'normal', mean = 0.829, sd = 0.0829 }
      variables.p = { law = 'normal', mean = 7, sd = 0.1 })",
                                  "times = [30, 50, 100, 150]");
  const Result result = simulate(study, {.paths = 2'000'000});
  const std::array exact{1.63427e-3, 0.0758697, 0.504429, 0.744730};
  for (std::size_t i = 0; i < exact.size(); ++i)
    EXPECT_TRUE(is_consistent(result.curve[i].failure_probability, exact[i]));
}

TEST(Formulas, MaintenanceSolvesTheSmallProblem) {
  const Study study = pdmp(R"(state = { loss = 0, wet = 1 }
      derivative.loss = 'wet / 2'
      damage = 'loss'
      failure = 'loss >= 2'
      jump = [{ rate = 'if(wet, 1, 0.5)', set.wet = '1 - wet' }]
      [maintenance]
      reward = [[0, 0], [1.5, 3], [2, 1]]
      discount_rate = 0.2
      max_jumps = 4)");
  const double optimum = wet_and_dry_optimum(detail::maintenance_of(study.data()));
  const MaintenancePlan plan = maintain(study, {.points = 400});
  EXPECT_TRUE(covers(plan.value, optimum));
  EXPECT_TRUE(is_consistent(plan.policy_value, 0.999 * optimum, 0.001 * optimum));
  EXPECT_EQ(advise(study, plan.rule, {{"loss", "1.6"}, {"wet", "1"}}).delay, 0);
  EXPECT_NEAR(advise(study, plan.rule, {{"loss", "0.5"}, {"wet", "1"}}).delay.value_or(0), 2, 1e-5);
}

TEST(Formulas, MaintenanceWaitsWhileTheDamageStandsStill) {
  // A gain comes at rate 1, and a breakdown at rate 2 s. Waiting until u earns 1 if neither has
  // come and 2 after a gain, so it pays until s = 1/2.
  const Study study = pdmp(R"(state = { gained = 0, broken = 0 }
      damage = 'gained'
      failure = 'broken'
      jump = [{ rate = '1 - gained', set.gained = 1 }, { rate = '2 * s', set.broken = 1 }]
      [maintenance]
      reward = [[0, 1], [1, 2]])");
  double optimum = std::exp(-0.75);
  for (int i = 0; i < 1000; ++i)
    optimum += 2 * std::exp(-(i + 0.5) / 2000 * (1 + (i + 0.5) / 2000)) / 2000;
  EXPECT_TRUE(is_consistent(maintain(study, {.points = 10}).policy_value, optimum, 1e-3));
}

}  // namespace
}  // namespace patina::test

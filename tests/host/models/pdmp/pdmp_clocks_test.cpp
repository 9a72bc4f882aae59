// Jumps with `after`, `while` and `upon`, and the counts of named jumps.
#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

std::vector<double> certain_values(const std::string& time, const std::string& model,
                                   const std::string& states) {
  std::vector<double> values;
  for (const Estimate& mean : means_at(time, model, states, 2)) values.push_back(mean.value);
  return values;
}

TEST(Clocks, AreNotDisturbedByOtherJumpsAndDoNotDisturbThem) {
  const Study study = pdmp(R"toml(
    state = { dead = 0, n = 0 }
    failure = 'dead'
    jump = [{ after = 'weibull(2, 3)', set.dead = 1 }, { rate = 5, set.n = 'n + 1' }])toml",
                           "times = [2]\nstates = ['n']");
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    const Result result = simulate(study, {.paths = 40'000, .precision = precision});
    EXPECT_TRUE(is_consistent(result.mean_exit_time, 3 * std::tgamma(1.5)));
    EXPECT_TRUE(is_consistent(result.states[0].mean, 10));
  }
  // Starting a clock is no jump, and so does not restart s.
  EXPECT_NEAR(exit_time_of(pdmp(
                  "state.x = 0\nfailure = 's >= 3'\njump = [{ while = 't >= 1', after = 5 }]")),
              3, 1e-9);
}

TEST(Clocks, StartAgainWhileTheirConditionHoldsAndAreCancelledWhenItLapses) {
  const std::string model = R"toml(
    state.x = 0
    jump = [{ name = 'tick', after = 0.1 },
            { name = 'hot', while = 'sin(t) > 0', after = 1.5 },
            { name = 'never', while = 'sin(t) > 0', after = 3.2 },
            { name = 'late', while = 't >= 19 and hot == 6', after = 0.25 }])toml";
  EXPECT_THAT(certain_values("20", model, "'tick', 'hot', 'never', 'late'"),
              testing::ElementsAre(200, 6, 0, 4));
}

TEST(Clocks, KeepToShiftsWithFewSteps) {
  const std::string model = R"toml(
    state.x = 0
    max_steps = 5000
    jump = [{ name = 'batch', while = 'mod(t, 24) < 8', after = 3 }, { name = 'night', upon = 'mod(t, 24) >= 22' }])toml";
  EXPECT_THAT(certain_values("8760", model, "'batch', 'night'"), testing::ElementsAre(730, 365));
}

TEST(Clocks, ADelayIsDrawnFromTheStateAsItsClockStarts) {
  const Study study = pdmp(R"toml(
    state = { x = 0, dead = 0 }
    derivative.x = 'exp(-x)'
    failure = 'dead'
    jump = [{ while = 'x >= 2', after = '3 * x', set.dead = 1 }])toml");
  EXPECT_NEAR(exit_time_of(study), std::expm1(2) + 6, 1e-5);
}

TEST(Clocks, RaceAsRenewalTheorySays) {
  // Replaced at 1, or on failure at the rate 2; a cancelled draw must not be used again.
  const auto means = means_at("50", R"toml(
    state.up = 1
    jump = [{ name = 'broke', while = 'up', after = 'exponential(2)', set.up = 0 },
            { name = 'planned', while = 'up', after = 1, set.up = 0 }, { when = 'not up', set.up = 1 }])toml",
                              "'broke', 'planned - broke / expm1(2)'");
  EXPECT_TRUE(is_consistent(means[0], 100));
  EXPECT_NEAR(means[1].value, 0, 0.3);  // but for the last, unfinished cycle
}

TEST(Clocks, BadDelaysAreNamed) {
  const auto with = [](const std::string& jump) {
    return pdmp("state.x = 0\njump = [{ " + jump + " }]", "horizon = 9\ntimes = [9]");
  };
  EXPECT_THAT(refusal([&] { with("after = '1 - 3'"); }),
              HasSubstr("the delay is negative, -2. Give one of 0 or more.\n    1 - 3\n    ^"));
  EXPECT_THAT(refusal([&] { with("rate = 1, while = 'x'"); }),
              HasSubstr("goes with `after` alone"));
  EXPECT_THAT(refusal([&] { with("after = 1, upon = 'x'"); }), HasSubstr("exactly one cause"));
  EXPECT_THAT(fault_of(with("after = 'normal(1, 1)'")), HasSubstr("is a negative delay, -"));
  EXPECT_THAT(fault_of(with("after = 0")), HasSubstr("jumps that accumulate"));
  EXPECT_EQ(fault_of(with("while = 'x > 0', after = 'x - 1'")), "(it ran)");
}

TEST(Upon, FiresOnceEachTimeItsConditionTurnsTrue) {
  const std::string model = R"toml(
    state = { x = 0, y = 0 }
    derivative.x = 1
    jump = [{ when = 'x >= 3', set.x = 0 },
            { name = 'reset', upon = 'x >= 3' },
            { name = 'crest', upon = 'sin(t) > 0.5', set.y = 'y + 1' },
            { name = 'chain', upon = 'y >= 2' },
            { name = 'start', upon = 't < 5' },
            { name = 'date', upon = 't >= 20' }])toml";
  EXPECT_THAT(certain_values("20", model, "'reset', 'crest', 'chain', 'start', 'date'"),
              testing::ElementsAre(6, 4, 1, 0, 1));
}

TEST(Counts, DoNotChangeThePathsOrAnOrder) {
  const std::string model = R"toml(
    state = { on = 0, found = 5 }
    failure = 't >= 1 + on + exp(-found)'
    jump = [{ name = 'switch on', when = 't >= 0.5', set.on = 1 },
            { name = 'found', rate = 2, set.found = 'uniform(0, 1)' }, { name = 'pi', rate = 1, let.pi2 = 1 }])toml";
  const Result counted = simulate(pdmp(model, "times = [1]\nstates = ['switch on', 'found', 'pi']"),
                                  {.paths = 5000, .precision = Precision::float64});
  EXPECT_EQ(counted.mean_exit_time->value,
            simulate(pdmp(model, "times = [1]\nstates = ['on']"),
                     {.paths = 5000, .precision = Precision::float64})
                .mean_exit_time->value);
  EXPECT_EQ(counted.states[0].mean->value, 1);
  EXPECT_TRUE(
      is_consistent(counted.states[1].mean, 0.5 + 4.5 * std::exp(-2)));  // the variable prevails
  EXPECT_TRUE(is_consistent(counted.states[2].mean, 1));
}

TEST(Observing, ASweepPrintsTheMeansAndACheckpointKnowsWhatWasObserved) {
  const std::string pumps = examples / "pumps.toml";
  const Outcome swept =
      run_patina({"simulate", pumps, "--paths", "2000", "--sweep", "model.parameters.pumps=2,3"});
  EXPECT_THAT(swept.out,
              testing::ContainsRegex("available at 1000 hours +0\\.8[0-9]+ ± [0-9.]+ +0\\.9"));
  const Folder folder;
  const auto observing = [&](const std::string& states) {
    return run_patina({"simulate", pumps, "--paths", "100", "--checkpoint", folder / "kept",
                       "--set", "output.states=" + states});
  };
  EXPECT_EQ(observing("['cost']").status, 0);
  EXPECT_THAT(observing("['available']").err, HasSubstr("of another study"));
  EXPECT_THAT(
      fault_of(pdmp("state.x = 'normal(0, 1)'", "horizon = 1\ntimes = [1]\nstates = ['sqrt(x)']")),
      HasSubstr("output.states: \"sqrt(x)\" is not a number"));
}

TEST(Clocks, AreTakenByQuantizationAndHiddenFromARule) {
  const std::string wear = R"toml(
    state.y = 0
    failure = 'y >= 3'
    damage = 'y'
    jump = [{ after = 'uniform(0, 2)', set.y = 'y + 1' }]
    [maintenance]
    reward = [[0, 0], [2, 1], [3, 1]])toml";
  const Study study = pdmp(wear, "times = [3]");
  const Result result = solve_quantization(study, {.points = 100});
  EXPECT_TRUE(covers(result.mean_exit_time, 3));
  EXPECT_TRUE(covers(result.curve[0].failure_probability, 0.5));
  const Folder folder;
  const std::string file = folder.write("wear.toml", "format = 1\n[model]\nkind = 'pdmp'" + wear);
  const Outcome plan = run_patina({"maintain", file, "--points", "50", "--paths", "1e4", "--json"});
  EXPECT_NEAR(plan.json()["results"][0]["policy_value"]["value"], 1, 0.01) << plan.out;
}

}  // namespace

}  // namespace patina::test

#include "host/analyses/compare.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <cmath>

#include "patina/patina.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/models.hpp"

namespace patina::test {
namespace {

using detail::judge;

Result exact_curve(const std::string& method, const std::vector<double>& times, double error) {
  Result result;
  result.method = method;
  for (const double time : times)
    result.curve.push_back({time, {WetAndDry::failed_by(time), error}});
  return result;
}

Result simulated(const std::vector<double>& times, std::uint64_t paths, std::uint64_t seed = 1) {
  return simulate(Study(study_of(WetAndDry::spec(), times)), {.paths = paths, .seed = seed});
}

TEST(Judge, CatchesASolverWithAOnePercentSlipInItsModel) {
  const Study study(study_of(three_environments(), {3e5, 6e5}));
  CorrosionSpec slip = three_environments();
  slip.threshold *= 1.01;
  const Result simulation = simulate(study, {.paths = 500'000});
  EXPECT_EQ(judge({simulation, solve_pde(study, {1e-3})}).verdict, Verdict::agree);
  EXPECT_EQ(judge({simulation, solve_pde(Study(study_of(slip, study.times())), {1e-3})}).verdict,
            Verdict::disagree);
}

TEST(Judge, HoldsASolverToTheFailureModesAndTheObservedMeans) {
  const Study study = pdmp(R"toml(
    state = { cause = 0, shocks = 0 }
    failure = { rust = 'cause == 1', crack = 'cause == 2' }
    jump = [{ rate = 1, set.cause = 1 }, { rate = 3, set.cause = 2 },
            { rate = 5, set.shocks = 'shocks + 1' }])toml",
                           "times = [0.2]\nstates = ['shocks']");
  const Result simulation = simulate(study, {.paths = 200'000}), right = solve_pde(study);
  const auto culprits = [&](const Result& solved) {
    std::vector<std::string> names;
    for (const Difference& difference : judge({simulation, solved}).differences) {
      if (!difference.agrees()) names.push_back(difference.name);
    }
    return names;
  };
  EXPECT_THAT(culprits(right), testing::IsEmpty());
  Result wrong = right;
  wrong.failure_modes.at("rust").value += 0.01;
  wrong.states[0].mean->value *= 1.03;
  EXPECT_THAT(culprits(wrong), testing::ElementsAre("rust", "shocks"));
}

TEST(Judge, FindsTheOneWrongTime) {
  const std::vector<double> times{6, 10, 14, 18};
  Result users = exact_curve("user", times, NAN);
  users.curve[2].failure_probability.value += 0.02;
  const Comparison comparison = judge({simulated(times, 100'000), users});
  EXPECT_EQ(comparison.verdict, Verdict::disagree);
  for (const Difference& difference : comparison.differences) {
    EXPECT_EQ(difference.agrees(), difference.time != 14);
  }
  users.curve[2].failure_probability.error = 0.01;
  EXPECT_EQ(judge({simulated(times, 100'000), users}).verdict, Verdict::agree);
}

TEST(Judge, AllowsForTheNumberOfTimesAndForEmptyCounts) {
  std::vector<double> times(200);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = 0.25 + 0.5 * double(i);
  int false_alarms = 0;  // 0.05 are expected at most
  for (std::uint64_t seed = 1; seed <= 50; ++seed) {
    const Comparison comparison =
        judge({simulated(times, 2000, seed), exact_curve("pde", times, 0)});
    false_alarms += comparison.verdict == Verdict::agree ? 0 : 1;
    EXPECT_NEAR(comparison.standard_errors, 4.566, 1e-3);
  }
  EXPECT_LE(false_alarms, 2);
}

TEST(Judge, AllowsForRoundingButNotForVagueness) {
  const auto verdict_on = [](double rounded, double truth) {
    Result users = exact_curve("user", {1}, 1e-9);
    Result solver = exact_curve("pde", {1}, 0);
    users.curve[0].failure_probability.value = rounded;
    solver.curve[0].failure_probability.value = truth;
    return judge({solver, users}).verdict;
  };
  EXPECT_EQ(verdict_on(0.0229, 0.02294), Verdict::agree);
  EXPECT_EQ(verdict_on(0.0229, 0.02296), Verdict::disagree);
  EXPECT_EQ(verdict_on(0.5, 0.51), Verdict::disagree);
}

TEST(Judge, NeitherNanNorAnUnfinishedSolverAgrees) {
  Result solver = exact_curve("pde", {10}, 0);
  solver.converged = false;
  EXPECT_EQ(judge({simulated({10}, 1000), solver}).verdict, Verdict::incomplete);
  solver.curve[0].failure_probability.value = NAN;
  EXPECT_EQ(judge({simulated({10}, 1000), solver}).verdict, Verdict::disagree);
}

TEST(Compare, KeepsWhatItHasWhenStopped) {
  std::atomic<bool> stop = false;
  const Control control{0, &stop, [&](std::string_view task, double) { stop = task == "pde"; }};
  const Comparison comparison =
      compare(Study(study_of(WetAndDry::spec(), {10})), {.simulation = {.paths = 1000}}, control);
  EXPECT_TRUE(comparison.partial);
  EXPECT_EQ(comparison.verdict, Verdict::incomplete);
  EXPECT_EQ(comparison.results.size(), 1);
}

}  // namespace
}  // namespace patina::test

// Splitting, and importance sampling within the kernels.
#include <gmock/gmock.h>

#include "tests/support/populations.hpp"
#include "tests/support/rare_processes.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

Result guided(const Study& study, SamplingMethod method = SamplingMethod::splitting,
              int threads = 0) {
  return simulate(study, {.target_error = 0.05, .method = method}, {threads});
}

/// With no guide but a strong tilt, so that any slip in a likelihood ratio shows.
TEST(Guidance, LeavesEveryChanceAsItIs) {
  for (const Study& study : {every_feature(), every_construct()}) {
    const double horizon = study.data().output.horizon.value();
    const detail::GuidedLegs legs = study.data().view<detail::GuidedView>()->guided({}, false);
    const auto simulator = legs.model.runnable.on_cpu(detail::instruction_sets().front(), 1);
    detail::sampling::Guide guide{{-1, horizon, 0, UINT64_MAX}, {0.4, 2, 0.2}};
    guide.tilts = detail::sampling::TiltFit(legs).table(guide.aim, {1, 0.5, 0.1, 0.3});
    std::vector<double> by_root(4000);
    for (const auto& failure :
         walk(*simulator->populate(), legs, guide, by_root.size(), 3).failures)
      by_root[failure.root] += failure.weight;
    const Estimate tilted = mean_of(by_root),
                   sound = simulate(study, {.paths = 4000}).censored_share.value();
    EXPECT_TRUE(is_consistent(Estimate{tilted.value, std::hypot(tilted.error, sound.error)},
                              1 - sound.value));
  }
}

/// Unless they are stretched, no wait of over half a unit would be seen.
TEST(Guidance, SeesLongWaitsUnderARateThatIsRaisedTooFar) {
  for (const std::string rate : {"1", "'2 * t'"}) {
    const Study study =
        pdmp("state.hit = 0\nfailure = 'hit'\njump = [{ rate = " + rate + ", set.hit = 1 }]",
             "horizon = 1");
    const detail::GuidedLegs legs = study.data().view<detail::GuidedView>()->guided({}, false);
    detail::sampling::Guide guide{{-1, 1, 0, UINT64_MAX}, {0, HUGE_VAL, 0}};
    guide.tilts = detail::sampling::TiltFit(legs).table(guide.aim, {25, 0, 0, 0});
    std::vector<double> by_root(100'000);
    const auto simulator = legs.model.runnable.on_cpu(detail::instruction_sets().front(), 1);
    for (const auto& failure :
         walk(*simulator->populate(), legs, guide, by_root.size(), 1).failures)
      by_root[failure.root] += failure.weight;
    EXPECT_TRUE(is_consistent(mean_of(by_root), -std::expm1(-1.0))) << rate;
    EXPECT_LT(mean_of(by_root).error, 0.05) << rate;
  }
}

TEST(Splitting, HasTheSameDigitsOnAnyThreadsAndIsWhatSubsetMeansForAProcess) {
  const RareProcess process = rare_processes()[3];
  const Result one = guided(process.study(), SamplingMethod::splitting, 1),
               three = guided(process.study(), SamplingMethod::subset, 3);
  EXPECT_TRUE(is_consistent(one.curve[0].failure_probability, process.probability));
  EXPECT_EQ(one.curve[0].failure_probability.value, three.curve[0].failure_probability.value);
  EXPECT_EQ(three.method, "subset");
}

TEST(Splitting, GivesEachModeAndTheHazardOnEachSideOfAnInspection) {
  const Study study = pdmp(R"toml(
      state = { bad = 1, hit = 0, flooded = 0 }
      failure = { crack = 'hit', flood = 'flooded', never = 'hit < 0' }
      jump = [{ rate = 'bad * 1e-9 * exp(t / 40)', set.hit = 1 }, { rate = 1e-12, set.flooded = 1 },
              { at = 100, set.bad = 'bernoulli(1e-3)' }])toml",
                           "times = [100, 150]\nhorizon = 150");
  const double before = 1e-9 * std::exp(2.5),
               cracked = 4e-8 * (std::expm1(2.5) + 1e-3 * (std::exp(3.75) - std::exp(2.5)));
  const Result result = guided(study);
  EXPECT_TRUE(result.converged);
  EXPECT_TRUE(is_consistent(result.failure_modes.at("crack"), cracked));
  EXPECT_TRUE(is_consistent(result.failure_modes.at("flood"), 1.5e-10));
  EXPECT_EQ(result.failure_modes.at("never").value, 0);
  const CurvePoint& at_date = result.curve[0];
  EXPECT_TRUE(is_consistent(at_date.hazard_before, before + 1e-12));
  EXPECT_TRUE(is_consistent(at_date.hazard, 1e-3 * before + 1e-12));
  EXPECT_LT(at_date.hazard.value().error, 0.2 * at_date.hazard.value().value);
  EXPECT_TRUE(is_consistent(result.curve[1].hazard, 1e-12 * (std::exp(3.75) + 1)));
}

TEST(Splitting, WarnsOfAnEstimateThatRestsOnFewPaths) {
  const Result result =
      simulate(rare_processes()[0].study(), {.paths = 60, .method = SamplingMethod::splitting});
  EXPECT_THAT(result.warnings, testing::Contains(testing::HasSubstr("rests on a few paths")));
}

TEST(Splitting, GivesABoundForWhatCannotHappen) {
  const Result result = guided(pdmp(
      "state.n = 0\nfailure = 'n < 0'\njump = [{ rate = 1, set.n = 'n + 1' }]", "times = [1]"));
  EXPECT_EQ(result.curve[0].failure_probability.value, 0);
  EXPECT_FALSE(result.converged);
  EXPECT_THAT(result.warnings, testing::Contains(testing::HasSubstr("no failure by 1 was found")));
}

TEST(Splitting, NamesAFormulaThatGoesWrongOnTheWay) {
  const Study study = pdmp(
      "state = { n = 0, y = 1 }\nfailure = 'n >= 8'\n"
      "jump = [{ rate = 1, set = { n = 'n + 1', y = 'sqrt(5 - n)' } }]",
      "times = [0.5]");
  EXPECT_THAT([&] { guided(study); },
              testing::ThrowsMessage<ComputationError>(testing::HasSubstr("n = 6")));
}

TEST(Splitting, RefusesALimitState) {
  EXPECT_THAT([] { guided(Study::read(examples / "pipeline.toml")); },
              testing::ThrowsMessage<InputError>(testing::HasSubstr("splitting takes a process")));
}

}  // namespace
}  // namespace patina::test

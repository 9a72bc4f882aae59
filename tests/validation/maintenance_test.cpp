// Maintenance against independent solutions, and against the slides of de Saporta and others.
#include <gmock/gmock.h>

#include <array>

#include "patina/patina.hpp"
#include "tests/support/cracks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/statistics.hpp"
#include "tests/support/stopping.hpp"

namespace patina::test {
namespace {

using detail::Maintenance;

/// No rule can beat the optimum, and a good one comes within `share` of it.
void expect_nearly_optimal(const MaintenancePlan& plan, double optimum, double share) {
  EXPECT_TRUE(covers(plan.value, optimum));
  EXPECT_LT(plan.value.error, 0.05 * optimum);
  EXPECT_TRUE(is_consistent(plan.policy_value, optimum * (1 - share / 2), optimum * share / 2));
}

TEST(Maintenance, SolvesASmallProblemForManyRewardsOnOneSetOfGrids) {
  const Grids grids = Grids::train(Study(study_of(WetAndDry::spec(), {1})), 200);
  for (const Maintenance& terms :
       std::vector<Maintenance>{{{{0, 0}, {2, 2}}, 0.2, {}},
                                {{{0, 0}, {2, 2}}, 0.2, 2},
                                {{{0, 0}, {2, 2}}, 0, 3},
                                {{{0, 0}, {0.4, 1}, {0.8, 0}, {1.6, 3}, {2, 0}}, 0.15, {}},
                                {{{0.5, -1}, {1.2, 5}}, 0.05, 7}}) {
    const MaintenancePlan plan =
        maintain(Study(maintained(WetAndDry::spec(), terms)), {.grids = grids});
    expect_nearly_optimal(plan, wet_and_dry_optimum(terms), 2e-3);
    EXPECT_EQ(plan.failure_before_intervention.value, 0);
  }
}

TEST(Maintenance, SolvesTheSameProblemAsACrack) {
  const Maintenance terms{{{10, 0}, {11.5, 3}, {12, 1}}, 0.2, {}};
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    expect_nearly_optimal(maintain(Study(maintained(growing_and_resting(), terms)),
                                   {.points = 200, .simulation = {.precision = precision}}),
                          wet_and_dry_optimum(terms, 10), 2e-3);
  }
}

TEST(Maintenance, FindsTheBestLengthOfACrackWithOneLaw) {
  const ParisLaw law{3, -27};
  double best = 0, best_date = 0;
  for (int i = 0; i < 4080; ++i) {
    const double length = 9 + 0.01 * i, date = cycles_to_grow(9, length, law);
    if (const double value = (length - 9) * std::exp(-2e-5 * date); value > best)
      best = value, best_date = date;
  }
  const MaintenancePlan plan =
      maintain(Study(maintained(one_law(law), {{{9, 0}, {109, 100}}, 2e-5, {}})));
  EXPECT_NEAR(plan.policy_value.value / best, 1, 1e-3);
  EXPECT_NEAR(plan.fixed_date_value.value / best, 1, 1e-4);
  EXPECT_NEAR(plan.fixed_date / best_date, 1, 0.01);
}

TEST(Maintenance, GivesTheMarginsOfAClosedForm) {
  // The loss reaches 6 at 3 after the coating ends. At a date t it is 2 (t - coating).
  const Law coating{LawKind::exponential, {0.5, 0}};
  detail::StudyData study =
      maintained(coating_plus_five(coating), {{{0, 0}, {6, 1}, {10, 0}}, 0, {}});
  study.output.times = {2.9, 4, 8};
  const MaintenancePlan plan = maintain(Study(study), {.points = 50, .confidence = 0.9});
  EXPECT_TRUE(is_consistent(plan.policy_value, 1));
  EXPECT_TRUE(is_consistent(plan.service.mean_exit_time, 5));
  EXPECT_TRUE(is_consistent(plan.latest_date, 3 - 2 * std::log(0.9)));
  for (const CurvePoint& point : plan.service.curve) {
    EXPECT_TRUE(is_consistent(point.failure_probability,
                              std::max(1 - std::exp((3 - point.time) / 2), 0.0)));
  }

  const auto earned_at = [&](double date) {
    double sum = 0;
    for (int i = 0; i < 5000; ++i) {
      const double bare = 1e-3 * (i + 0.5);  // the time without coating
      const double density = bare < date ? std::exp((bare - date) / 2) / 2 : 0;
      sum += 1e-3 * density * std::min(bare / 3, (5 - bare) / 2);
    }
    return sum;
  };
  double best = 0;
  for (int i = 300; i < 500; ++i) best = std::max(best, earned_at(0.01 * i));
  EXPECT_TRUE(is_consistent(plan.fixed_date_value, earned_at(plan.fixed_date), 2e-4));
  EXPECT_TRUE(is_consistent(plan.gain, 1 - best, 5e-4));
}

TEST(Maintenance, EndsAtTheHorizonOrTheLimitOnJumps) {
  // The loss is 2 t, and the jumps are those of a Poisson process of rate 1/2.
  const auto plan_for = [](std::optional<std::int64_t> jumps, std::optional<double> horizon) {
    return maintain(
        Study(maintained(coating_plus_five(constant(0)), {{{0, 0}, {8, 8}}, 0, jumps}, horizon)),
        {.points = 50});
  };
  const MaintenancePlan early = plan_for({}, 3);
  EXPECT_TRUE(is_consistent(early.policy_value, 6));
  EXPECT_TRUE(covers(early.value, 6));
  EXPECT_EQ(early.cut_by_horizon.value, 1);
  EXPECT_THAT(early.service.warnings, testing::Contains(testing::HasSubstr("output.horizon")));

  const MaintenancePlan once = plan_for(1, {});
  EXPECT_TRUE(is_consistent(once.policy_value, 4 * (1 - std::exp(-2))));
  EXPECT_GT(once.cut_by_jump_limit.value, 0.86);
  EXPECT_THAT(once.service.warnings, testing::Contains(testing::HasSubstr("max_jumps")));
}

TEST(Maintenance, BeatsTheSlidesAndMatchesTheirDates) {
  const MaintenancePlan plan = maintain(Study::read(examples / "maintenance.toml"));
  EXPECT_GT(plan.policy_value.value, 3.98);
  EXPECT_TRUE(plan.service.warnings.empty());
  const std::array published{0.0002, 0.0304, 0.0524, 0.0793, 0.2647, 0.6048, 0.867, 0.9691, 0.9997};
  ASSERT_EQ(plan.service.curve.size(), published.size());
  for (std::size_t i = 0; i < published.size(); ++i)
    EXPECT_NEAR(plan.service.curve[i].failure_probability.value, published[i], 0.02);
}

TEST(Maintenance, TheSlidesRuleImprovesAsTheirsDoes) {
  const Study study = Study::read(examples / "maintenance.toml");
  double previous = 0;
  for (const auto& [points, published] : {std::pair{10, 0.94}, {100, 2.10}, {1000, 3.43}}) {
    const MaintenancePlan plan = maintain(
        study, {.points = points, .rule = RuleKind::projection, .simulation = {.paths = 100'000}});
    EXPECT_GT(plan.policy_value.value, std::max(published, previous));
    EXPECT_TRUE(covers(plan.value, 3.985));  // the limit on jumps takes the rest of 4
    EXPECT_GT(plan.failure_before_intervention.value, 0);
    previous = plan.policy_value.value;
  }
}

TEST(Maintenance, ReachesTheDiscountedValue) {
  const Maintenance terms{{{0, 0}, {0.18, 4}, {0.2, 0}}, 5e-6, {}};
  const MaintenancePlan plan = maintain(Study(maintained(three_environments(), terms)));
  EXPECT_TRUE(is_consistent(plan.policy_value, 0.847, 0.001));
  EXPECT_TRUE(covers(plan.value, 0.847));
  EXPECT_NEAR(plan.value.value / 0.847, 1, 0.02);
}

}  // namespace
}  // namespace patina::test

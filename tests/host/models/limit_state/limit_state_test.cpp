#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "host/math/random_inputs.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

double below_normal(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

Estimate failure_of(const Study& study, std::size_t point = 0) {
  return simulate(study, {.paths = 100'000}).curve.at(point).failure_probability;
}

const std::string two_normals = R"(variables.S = { law = 'normal', mean = 4, sd = 1 }
                                   variables.R = { law = 'normal', mean = 2, sd = 1 }
)";

TEST(LimitState, WithoutTimeHasOneEntryAtTimeZero) {
  const Result result = simulate(limit_state(two_normals + "g = 'R - S'"), {.paths = 100'000});
  ASSERT_EQ(result.curve.size(), 1);
  EXPECT_EQ(result.curve[0].time, 0);
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, 0.92135));
  EXPECT_FALSE(result.mean_exit_time);
  EXPECT_TRUE(result.warnings.empty());
}

TEST(LimitState, NoFailureGivesABoundAndMissesATarget) {
  const Study study = limit_state(
      "variables = { r = { law = 'uniform', lower = 2, upper = 3 }, s = 1 }\ng = 'r - s'");
  const Result result = simulate(study, {.paths = 100'000, .target_error = 0.1});
  EXPECT_FALSE(result.converged);
  EXPECT_NEAR(result.curve[0].interval.value_or(Interval{}).upper, 3e-5, 1e-7);
}

TEST(LimitState, FailureIsCumulative) {
  // It dips to R + 1 - S at t = 3 and recovers.
  const Study study = limit_state(two_normals + "g = 'R + 1 + (t - 3)^2 - S'", "times = [2, 50]");
  EXPECT_TRUE(is_consistent(failure_of(study, 0), 0.5));
  EXPECT_TRUE(is_consistent(failure_of(study, 1), below_normal(1 / std::numbers::sqrt2)));
}

TEST(LimitState, AMatrixFollowsTheOrderInWhichVariablesAreWritten) {
  const std::string model =
      two_normals + "variables.Q = { law = 'normal', mean = 0, sd = 9 }\ng = 'R + 3 - S'\n";
  for (const char* correlation :
       {"correlation = [[1, 0.6, 0], [0.6, 1, 0], [0, 0, 1]]",
        "correlation = { variables = ['R', 'S'], matrix = [[1, 0.6], [0.6, 1]] }"}) {
    EXPECT_TRUE(is_consistent(failure_of(limit_state(model + correlation)),
                              below_normal(-1 / std::sqrt(0.8))));
  }
}

TEST(LimitState, NatafsCorrelationsMatchTheirClosedForms) {
  using detail::HermiteSeries, detail::LawKind;
  const HermiteSeries even({LawKind::uniform, {0, 1}}), skewed({LawKind::lognormal, {1, 2}});
  EXPECT_NEAR(normal_correlation(even, even, -0.7).value_or(0),
              -2 * std::sin(0.7 * std::numbers::pi / 6), 1e-9);
  EXPECT_NEAR(normal_correlation(skewed, skewed, 0.5).value_or(0), std::log(3) / std::log(5), 1e-9);
  EXPECT_FALSE(normal_correlation(skewed, skewed, -0.21));
}

TEST(LimitState, CorrelatedVariablesKeepTheirLawsAndHaveTheCorrelation) {
  const Study study = limit_state(R"(g = '1'
      variables = { a = { law = 'exponential', rate = 2 }, b = { law = 'gumbel', mean = -1, sd = 3 } }
      correlation = [[1, -0.5], [-0.5, 1]])",
                                  "states = ['a', 'b']");
  const Result result = simulate(study, {.paths = 200'000});
  EXPECT_TRUE(is_consistent(result.states[0].mean, 0.5));
  EXPECT_TRUE(is_consistent(result.states[1].mean, -1));
  EXPECT_TRUE(is_consistent(result.states[1].sd, 3));
  // The mean of a time at which it fails is that of the product, plus 1000.
  const Study product = limit_state(R"(g = '1000 + (a - 0.5) * (b + 1) - t'
      variables = { a = { law = 'exponential', rate = 2 }, b = { law = 'gumbel', mean = -1, sd = 3 } }
      correlation = [[1, -0.5], [-0.5, 1]])");
  EXPECT_TRUE(
      is_consistent(simulate(product, {.paths = 200'000}).mean_exit_time, 1000 - 0.5 * 0.5 * 3));
}

TEST(LimitState, RefusesWhatCannotBe) {
  for (const auto& [rest, reason] : std::vector<std::pair<std::string, std::string>>{
           {"g = 'R < S'", "is a condition"},
           {"g = 'R'\ncorrelation = [[1, 0.5]]", "2 by 2"},
           {"g = 'R'\ncorrelation = [[1, 0.5], [0.4, 1]]", "not symmetric"},
           {"g = 'R'\ncorrelation = [[0.5, 0], [0, 1]]", "diagonal"},
           {"g = 'R'\nvariables.T = { law = 'exponential', rate = 1 }\ncorrelation = { variables = "
            "['R', 'T'], matrix = [[1, 0.95], [0.95, 1]] }",
            "from -0.903 to 0.903"},
           {"g = 'R'\nvariables.T = { law = 'normal', mean = 0, sd = 1 }\ncorrelation = [[1, 0.9, "
            "0.9], [0.9, 1, 0], [0.9, 0, 1]]",
            "positive definite"}}) {
    EXPECT_THAT(refusal([&, more = rest] { limit_state(two_normals + more); }),
                testing::HasSubstr(reason));
  }
}

}  // namespace
}  // namespace patina::test

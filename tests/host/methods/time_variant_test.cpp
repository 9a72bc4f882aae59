// Gaussian processes, first passage, and PHI2.
#include <fmt/format.h>

#include <boost/math/special_functions/owens_t.hpp>
#include <numeric>

#include "host/analyses/compare.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/reliability/approximations.hpp"
#include "host/study/study.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using detail::normal_density;
using detail::normal_upper_tail;

Study outcrossing_with(const std::string& from, const std::string& to) {
  return Study::parse(edited(contents(examples / "outcrossing.toml"), from, to));
}

/// By Rice's formula.
double exact_rate(double time, double length) {
  const double sd = std::hypot(0.3, 0.5), slope_sd = 0.5 * std::numbers::sqrt2 / length,
               x = -0.01 / slope_sd;
  return slope_sd * (normal_density(x) - x * normal_upper_tail(x)) *
         normal_density((2 - 0.01 * time) / sd) / sd;
}

TEST(Phi2, BothFormsMatchTheClosedFormAtAnyLength) {
  EXPECT_NEAR(exact_rate(25, 10), 2.53617e-4, 1e-9);
  for (const double length : {0.01, 1.0, 10.0, 1000.0}) {
    const Study study = outcrossing_with("length = 10", fmt::format("length = {}", length));
    for (const auto& [method, allowed] :
         {std::pair{Approximation::phi2, 1e-3}, std::pair{Approximation::phi2_classic, 0.03}}) {
      const Result result = solve_reliability(study, {method});
      for (const CurvePoint& point : result.curve)
        EXPECT_NEAR(
            point.outcrossing_rate.value_or(Estimate{}).value / exact_rate(point.time, length), 1,
            allowed)
            << length;

      double upper = normal_upper_tail(2 / std::hypot(0.3, 0.5));
      for (int i = 0; i < 1000; ++i) upper += 0.05 * exact_rate(0.05 * (i + 0.5), length);
      const Interval bounds = result.curve.back().interval.value_or(Interval{});
      EXPECT_NEAR(bounds.upper / std::min(upper, 1.0), 1, allowed);
      EXPECT_NEAR(bounds.lower / normal_upper_tail(1.5 / std::hypot(0.3, 0.5)), 1, 1e-6);
    }
  }
}

TEST(Phi2, TheBivariateLawKeepsItsDigitsAsTheCorrelationNearsMinusOne) {
  for (const double turn : {1.9, 0.5, 1e-3, 1e-9}) {
    const double owen = 2 * boost::math::owens_t(4.0, std::tan(std::asin(turn / 2)));
    EXPECT_NEAR(detail::reliability::classic_rate({4, 4, turn, 1}) / owen, 1, 1e-8);
  }
  EXPECT_NEAR(detail::reliability::classic_rate({1, 3, std::numbers::sqrt2, 1}),
              normal_upper_tail(-1) * normal_upper_tail(3), 1e-12);
}

TEST(Phi2, TheLowerBoundRemembersAnEarlierPeak) {
  const Result result = solve_reliability(
      outcrossing_with("0.01 * t", "0.5 * exp(-(t - 17)^2 / 9)"), {Approximation::phi2});
  EXPECT_NEAR(result.curve.back().interval.value_or(Interval{}).lower /
                  normal_upper_tail(1.5 / std::hypot(0.3, 0.5)),
              1, 0.01);
}

TEST(Phi2, RefusesARoughProcessThatCanStillBeSimulated) {
  const Study study = outcrossing_with("squared-exponential", "exponential");
  EXPECT_THAT(refusal([&] { solve_reliability(study, {Approximation::phi2}); }),
              testing::HasSubstr("no finite outcrossing rate"));
  const Result result = simulate(study, {.paths = 20'000});
  EXPECT_GT(result.curve.back().failure_probability.value,
            0.0162);  // the smooth process's upper bound
  EXPECT_THAT(result.warnings.back(), testing::HasSubstr("is rough"));
}

TEST(Process, ItsExpansionHasItsCovariance) {
  const detail::Covariance covariance{detail::Correlation::squared_exponential, 2};
  const detail::Expansion expansion(covariance, 15, {}, 1e-4);
  EXPECT_LE(expansion.variance_error, 1e-4);
  EXPECT_GT(detail::Expansion(covariance, 15, expansion.order - 1, 0.1).variance_error, 1e-4);
  for (const double a : {0.0, 3.3, 15.0}) {
    for (const double b : {0.0, 4.1, 14.9}) {
      const std::vector<double> at_a = expansion.modes(a), at_b = expansion.modes(b);
      EXPECT_NEAR(std::inner_product(at_a.begin(), at_a.end(), at_b.begin(), 0.0),
                  std::exp(-std::pow((a - b) / 2, 2)), 1.01 * expansion.variance_error);
    }
  }
}

TEST(Process, AGivenOrderIsTakenAndItsErrorReported) {
  const Result result =
      simulate(outcrossing_with("length = 10", "length = 10, order = 3"), {.paths = 100});
  EXPECT_EQ(result.processes.at("S").order, 3);
  EXPECT_GT(result.processes.at("S").variance_error, 0.1);
  EXPECT_THAT(result.warnings.back(), testing::HasSubstr("of its variance"));
}

TEST(Process, InstantaneousAndCumulativeProbabilitiesAreApart) {
  const Result result = simulate(Study::read(examples / "outcrossing.toml"), {.paths = 300'000});
  for (const CurvePoint& point : result.curve)
    EXPECT_TRUE(is_consistent(point.instantaneous_probability,
                              normal_upper_tail((2 - 0.01 * point.time) / std::hypot(0.3, 0.5))));
  EXPECT_GT(result.curve.back().failure_probability.value,
            2.5 * normal_upper_tail(1.5 / std::hypot(0.3, 0.5)));
}

TEST(Process, AFirstPassageOfTwoProcessesOverAHighLevelHasRicesRate) {
  const Study study = limit_state(
      "g = '7 - A - B'\nprocesses.A = { mean = 0, sd = 1, correlation = 'squared-exponential', "
      "length = 1 }\n"
      "processes.B = { mean = 0, sd = 1, correlation = 'squared-exponential', length = 2 }",
      "times = [3]");
  const double level = 7 / std::numbers::sqrt2;
  const double truth =
      normal_upper_tail(level) + 3 * std::sqrt(1.25) * normal_density(0) * normal_density(level);
  EXPECT_TRUE(
      is_consistent(simulate(study, {.target_error = 0.02, .method = SamplingMethod::importance})
                        .curve[0]
                        .failure_probability,
                    truth, 0.005 * truth));
  EXPECT_NEAR(
      solve_reliability(study, {Approximation::phi2}).curve[0].failure_probability.value / truth, 1,
      1e-3);
}

TEST(Process, CompareHoldsTheSimulationToTheBounds) {
  const Study study = Study::read(examples / "outcrossing.toml");
  const Result sampled = simulate(study, {.paths = 100'000}),
               second = solve_reliability(study, {Approximation::sorm});
  EXPECT_EQ(
      detail::judge({sampled, second, solve_reliability(study, {Approximation::phi2})}).verdict,
      Verdict::agree);
  const Result too_slow =
      solve_reliability(outcrossing_with("length = 10", "length = 20"), {Approximation::phi2});
  EXPECT_EQ(detail::judge({sampled, second, too_slow}).verdict, Verdict::disagree);
}

}  // namespace
}  // namespace patina::test

// Cornell's index, FORM, SORM and the response surface.
#include "host/math/statistics.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using enum Approximation;

Result approximated(const std::string& g, const Laws& laws, Approximation method = form) {
  return solve_reliability(Problem{"problem", 0, g, laws}.study(), {method});
}

double beta_at(const Result& result, std::size_t i = 0) {
  return result.curve.at(i).beta.value_or(Estimate{NAN}).value;
}
double chance_at(const Result& result, std::size_t i = 0) {
  return result.curve.at(i).failure_probability.value;
}
std::string first_warning(const Result& result) {
  return result.warnings.empty() ? "" : result.warnings.front();
}

TEST(Form, ReproducesThePipelinesTable) {
  const Study study = Study::read(examples / "pipeline.toml");
  const Result first = solve_reliability(study), second = solve_reliability(study, {sorm}),
               moments = solve_reliability(study, {cornell});
  const std::vector<std::array<double, 3>> table{
      {6.304089, 1.24628e-10, 2.1e-37},
      {4.606502, 1.79099e-6, 2.0e-16},
      {2.907041, 1.63459e-3, 1.2551e-5},
      {1.390257, 0.0758747, 0.0634717},
      // NOLINTNEXTLINE(modernize-use-std-numbers): it is near 1/sqrt(3) by chance
      {-0.068927, 0.504134, 0.577781},
      {-0.726520, 0.744440, 0.754459}};
  for (std::size_t i = 1; const auto [beta, tvedt, by_moments] : table) {
    EXPECT_NEAR(beta_at(first, i), beta, 1e-5);
    EXPECT_NEAR(chance_at(second, i) / tvedt, 1, 1e-4);
    EXPECT_NEAR(chance_at(moments, i) / by_moments, 1, i < 3 ? 0.03 : 1e-4);
    ++i;
  }
  EXPECT_NEAR(moments.curve[0].mean_residual_life.value_or(Estimate{}).value, 94.20, 0.01);
  EXPECT_THAT(first_warning(moments), testing::HasSubstr("depend on it"));
}

TEST(Form, GivesTheHazardAndTheResidualLifeOfAnExponentialLife) {
  const Result result = solve_reliability(
      limit_state("g = 'x - t'\nvariables.x = { law = 'exponential', rate = 0.5 }",
                  "times = [1, 3]\nhorizon = 7"));
  for (const CurvePoint& point : result.curve) {
    EXPECT_NEAR(point.hazard.value_or(Estimate{}).value, 0.5, 1e-4);
    EXPECT_NEAR(point.mean_residual_life.value_or(Estimate{}).value,
                -2 * std::expm1((point.time - 7) / 2), 1e-4);
  }
}

TEST(Form, WarnsOfAMarginThatRecovers) {
  const Result result = solve_reliability(
      limit_state("g = '2 + t - x'\nvariables.x = { " + standard + " }", "times = [0, 1]"));
  EXPECT_THAT(first_warning(result), testing::HasSubstr("falls with time"));
  EXPECT_FALSE(result.curve[1].hazard);
}

TEST(Form, SaysThatThereIsNoDesignPoint) {
  const Result result = approximated("x1 - x2", {law_of("uniform", 2, 3), law_of("uniform", 0, 1)});
  EXPECT_FALSE(result.converged);
  EXPECT_TRUE(std::isnan(chance_at(result)));
  EXPECT_THAT(first_warning(result), testing::HasSubstr("there is no design point"));
}

TEST(Form, BetaIsNegativeWhereTheOriginHasFailed) {
  const Result result = approximated("x1 - x2", {law_of("normal", 2, 1), law_of("normal", 4, 1)});
  EXPECT_NEAR(beta_at(result), -std::numbers::sqrt2, 1e-9);
  EXPECT_NEAR(chance_at(result), 0.92135, 1e-5);
  EXPECT_NEAR(result.curve[0].design_points.at(0).values.at("x1"), 3, 1e-9);
}

TEST(Form, SormWorksOnTheComplement) {
  const Result result = approximated("-1 - x1 + 0.1 * x2^2", Laws(2, standard), sorm);
  EXPECT_NEAR(chance_at(result), 0.81374, 2e-3);
  EXPECT_NEAR(result.curve[0].second_order.at("breitung"),
              1 - detail::normal_upper_tail(1) / std::sqrt(0.8), 1e-9);
  const double hazard = detail::normal_density(1) / detail::normal_upper_tail(1);
  EXPECT_NEAR(result.curve[0].second_order.at("hohenbichler"),
              1 - detail::normal_upper_tail(1) / std::sqrt(1 - 0.2 * hazard), 1e-9);
}

TEST(Form, AnIterationCapGivesNoNumber) {
  for (const Approximation method : {form, sorm, response_surface}) {
    const Result result =
        solve_reliability(example_at("pipeline", "20"), {.method = method, .max_iterations = 1});
    EXPECT_FALSE(result.converged);
    EXPECT_TRUE(std::isnan(chance_at(result)));
    EXPECT_THAT(first_warning(result), testing::HasSubstr("--max-iterations"));
  }
}

TEST(Form, IgnoresUnitsAndUnusedVariables) {
  const DesignPoint plain = approximated("3 - x1 + 0.2 * x2^2 + 0.3 * x2", Laws(2, standard), sorm)
                                .curve[0]
                                .design_points.at(0);
  const DesignPoint scaled =
      approximated("1e-9 * (3 - (x1 / 1e7 - 5) + 0.2 * (x3 * 1e3)^2 + 300 * x3)",
                   {law_of("normal", 5e7, 1e7), law_of("gumbel", 1, 1), law_of("normal", 0, 1e-3)},
                   sorm)
          .curve[0]
          .design_points.at(0);
  EXPECT_NEAR(scaled.beta, plain.beta, 1e-9);
  EXPECT_THAT(scaled.coordinates,
              testing::Pointwise(testing::DoubleNear(1e-6),
                                 {plain.coordinates[0], 0.0, plain.coordinates[1]}));
  EXPECT_THAT(scaled.curvatures,
              testing::Pointwise(testing::DoubleNear(1e-6), {0.0, plain.curvatures.at(0)}));
  EXPECT_EQ(scaled.importance_factors.at("x2"), 0);
}

TEST(Form, ReachesASurvivalOf1e37) {
  EXPECT_NEAR(chance_at(approximated("85 - x1", {law_of("exponential", 1)})) / std::exp(-85), 1,
              1e-6);
}

TEST(Form, FindsEachDesignPointAndPassesSaddles) {
  // The origin has no slope in the first. From it, the second leads to a saddle at 8.
  for (const auto& [g, beta] :
       {std::pair{"3 - x1 * x2", std::sqrt(6.0)}, std::pair{"8 - x2 - x1^2", std::sqrt(7.75)}}) {
    const Result result = approximated(g, Laws(2, standard));
    EXPECT_NEAR(beta_at(result), beta, 1e-7);
    EXPECT_THAT(first_warning(result), testing::HasSubstr("there are 2 design points"));
  }
}

TEST(Form, FindsACorner) {
  const Result result = approximated("max(2 - x1, 3 - 2 * x2)", Laws(2, standard));
  EXPECT_NEAR(beta_at(result), 2.5, 1e-5);
  EXPECT_THAT(first_warning(result), testing::HasSubstr("corner"));
}

TEST(Form, TakesCorrelatedLognormalVariablesExactly) {
  const Result result = solve_reliability(
      limit_state("g = 'R - S'\nvariables.R = { law = 'lognormal', mean = 3, sd = 0.9 }\n"
                  "variables.S = { law = 'lognormal', mean = 1, sd = 0.3 }\ncorrelation = [[1, "
                  "0.5], [0.5, 1]]"),
      {sorm});
  EXPECT_NEAR(beta_at(result), std::log(3.0) / std::sqrt(2 * std::log(1.09 / 1.045)), 1e-6);
  EXPECT_NEAR(result.curve[0].design_points.at(0).importance_factors.at("R"), 0.5, 1e-6);
}

LimitState pipeline_in_cpp(std::atomic<std::uint64_t>& calls, bool is_costly) {
  return {.variables = {{"c1", "normal", {{"mean", 0.083}, {"sd", 0.0249}}},
                        {"p", "normal", {{"mean", 7}, {"sd", 0.1}}},
                        {"c2", "normal", {{"mean", 0.829}, {"sd", 0.0829}}}},
          .g =
              [&](std::span<const double> x, double t) {
                return ++calls, 275 * (6 - x[0] * std::pow(std::max(t - 4, 0.0), x[2])) / 97 - x[1];
              },
          .times = {30},
          .is_costly = is_costly};
}

TEST(Callback, StandsBehindEveryMethod) {
  std::atomic<std::uint64_t> calls = 0;
  for (const bool is_costly : {false, true}) {
    const Study study = study_of(pipeline_in_cpp(calls, is_costly));
    EXPECT_NEAR(beta_at(solve_reliability(study)), 2.907041, 1e-4);
    EXPECT_NEAR(chance_at(solve_reliability(study, {sorm})) / 1.63459e-3, 1, 1e-3);
    for (const SamplingMethod method :
         {SamplingMethod::monte_carlo, SamplingMethod::sobol, SamplingMethod::importance})
      EXPECT_TRUE(is_consistent(
          simulate(study, {.paths = 50'000, .method = method}).curve[0].failure_probability,
          1.63427e-3));
  }
}

TEST(Callback, AResponseSurfaceNeedsFewEvaluations) {
  std::atomic<std::uint64_t> calls = 0;
  const Result result =
      solve_reliability(study_of(pipeline_in_cpp(calls, true)), {response_surface});
  EXPECT_NEAR(chance_at(result) / 1.63427e-3, 1, 0.01);
  EXPECT_EQ(result.evaluations, calls);
  EXPECT_LT(calls, 60);
}

TEST(Callback, ItsMistakesAreNamed) {
  std::atomic<std::uint64_t> calls = 0;
  LimitState state = pipeline_in_cpp(calls, false);
  state.g = [](std::span<const double>, double) -> double { throw std::range_error("mine"); };
  EXPECT_THROW(solve_reliability(study_of(state)), std::range_error);
  EXPECT_THROW(simulate(study_of(state)), std::range_error);
  state.variables[0].law = "nromal";
  EXPECT_THAT(refusal([&] { study_of(state); }), testing::HasSubstr("Did you mean \"normal\""));
}

}  // namespace
}  // namespace patina::test

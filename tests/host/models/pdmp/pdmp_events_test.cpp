// Flows, jumps and events of models from formulas, against closed forms.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

constexpr std::array both_precisions{Precision::float32, Precision::float64};

void expect_exit_at(const std::string& model, double time, double tolerance = 1e-5) {
  for (const Precision precision : both_precisions)
    EXPECT_NEAR(exit_time_of(pdmp(model, "horizon = 1000"), precision), time, tolerance * time)
        << model;
}

/// The first jump is the failure.
void expect_hazard(const std::string& flow, const std::string& rate, double time, double hazard) {
  const Study study = pdmp(
      flow + "\nstate = { y = 1, n = 0 }\nfailure = 'n >= 1'\njump = [{ set = { n = 1 }, rate = '" +
          rate + "' }]",
      "horizon = 100\ntimes = [" + std::to_string(time) + "]");
  for (const Precision precision : both_precisions) {
    const Result result = simulate(study, {.paths = 40'000, .precision = precision});
    EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, -std::expm1(-hazard))) << rate;
  }
}

TEST(Events, ARateMayChangeBetweenJumps) {
  expect_hazard("", "2 * t", 1, 1);
  expect_hazard("", "0.5 / sqrt(s)", 0.25, 0.5);
  expect_hazard("derivative.y = '-y'", "y", 100, 1);
  expect_hazard("flow.y = 'y * exp(s)'", "y^2", 0.5, std::expm1(1) / 2);
  expect_hazard("", "1 / (3 - min(t, 2.999))", 1.5, std::numbers::ln2);
}

TEST(Events, ARateMayBeZeroForAWhile) {
  expect_hazard("", "if(t > 50 and t < 50.125, 4, 0)", 100, 0.5);
  expect_hazard("", "max(0, sin(t))", 2 * std::numbers::pi, 2);
  expect_hazard("derivative.y = '1'", "exp(-(8 * (y - 70))^2) * 4", 100,
                std::sqrt(std::numbers::pi) / 2);
  expect_hazard("", "if(t < 5, 0, 1)", 5, 0);
}

TEST(Events, ABoundaryIsLocatedAndNotSteppedOver) {
  expect_exit_at("state.y = 1\nderivative.y = 'y^2'\nfailure = 'y >= 100'", 0.99);
  expect_exit_at("state.y = 0\nflow.y = 'y + s^3'\nfailure = 'y > 2'", std::cbrt(2), 1e-6);
  expect_exit_at("state.a = 1\nflow.a = '(a^-0.5 - s / 200)^-2'\nfailure = 'a >= 400'", 190);
  expect_exit_at("state.y = 0\nderivative.y = '1'\nfailure = 'floor(y) >= 7'", 7);
  expect_exit_at(
      "state.y = 0\nderivative.y = 'if(t > 500 and t < 501, 1, 0)'\nfailure = 'y >= 0.5'", 500.5);
}

TEST(Events, ABoundaryThatIsCrossedAndRecrossedWithinAStepFiresOnce) {
  expect_exit_at("state.y = 0\nflow.y = 'y + s * (20 - s)'\nfailure = 'y >= 99.99'", 9.9, 1e-4);
  expect_exit_at(
      "state = { y = 0, v = 20 }\nderivative = { y = 'v', v = '-2' }\nfailure = 'y >= 99.99'", 9.9,
      1e-3);
  expect_exit_at("state.y = 0\nderivative.y = '1'\nfailure = 'y >= 300 and y <= 300.01'", 300);
  // Each crest is counted once, as the flag falls only between crests.
  expect_exit_at(R"(state = { crests = 0, above = 0 }
                    failure = 'crests >= 5'
                    jump = [{ when = 'sin(t) >= 0.999 and not above', set = { crests = 'crests + 1', above = 1 } },
                            { when = 'sin(t) < 0', set = { above = 0 } }])",
                 8 * std::numbers::pi + std::asin(0.999));
}

TEST(Events, ABoundaryAtTheEndOfAStepFiresOnce) {
  const Study study = pdmp(R"(state = { y = 0, n = 0 }
                              derivative.y = '1'
                              failure = 't >= 8'
                              jump = [{ when = 'y >= 2', set = { y = 0, n = 'n + 1' } }])",
                           "times = [2, 3, 7, 8]\nstates = ['n']\nhorizon = 8");
  for (const Precision precision : both_precisions) {
    const Result result = simulate(study, {.paths = 2, .precision = precision});
    EXPECT_TRUE(is_consistent(result.states[0].mean, 1));
    EXPECT_TRUE(is_consistent(result.states[1].mean, 1));
    EXPECT_TRUE(is_consistent(result.states[2].mean, 3));
    EXPECT_EQ(result.curve[2].failure_probability.value, 0);
    EXPECT_EQ(result.curve[3].failure_probability.value, 1);
  }
}

TEST(Events, AConditionOnTheTimeFiresExactlyAtIt) {
  expect_exit_at(
      "state = { n = 0, due = 5 }\nfailure = 'n >= 2'\n"
      "jump = [{ when = 't >= due and n < 9', set = { n = 'n + 1', due = 'due + 2' } }]",
      7, 0);
}

TEST(Events, ATinyVariableIsIntegratedAsWellAsAnyOther) {
  expect_exit_at("state.y = 1e-12\nderivative.y = 'y'\nfailure = 'y >= 1'", std::log(1e12));
}

TEST(Events, QuantizationRefusesAModelThatFailsAtOnce) {
  EXPECT_THAT(refusal([] { solve_quantization(pdmp("state.y = 1\nfailure = 'y >= 1'")); }),
              testing::HasSubstr("at time 0"));
}

TEST(Events, TheToleranceSetsTheErrorOfAnOde) {
  const auto error_at = [](const std::string& tolerance) {
    const Study study = pdmp(
        "state = { x = 1, v = 0 }\nderivative = { x = 'v', v = '-x' }\n"
        "failure = 'x <= 0 and t > 19'\ntolerance = " +
        tolerance);
    return std::abs(exit_time_of(study, Precision::float64) - 6.5 * std::numbers::pi);
  };
  EXPECT_THAT(error_at("1e-4"), testing::AllOf(testing::Gt(1e-7), testing::Lt(2e-3)));
  EXPECT_LT(error_at("1e-11"), 2e-10);
}

TEST(Events, ForcedJumpsThatAccumulateAreAnError) {
  for (const char* jumps :
       {"[{ when = 'y >= 1', set = { y = 'y + 1' } }]", "[{ when = 'y >= 1', set = { y = 1 } }]",
        "[{ when = 'y >= 1' }]", "[{ when = 'y >= 1', set = { y = 0, v = '2 * v' } }]",
        "[{ when = 'v > 0 and y > 1', set = { v = -1 } }, { when = 'v < 0', set = { v = 1 } }]"}) {
    const Study study =
        pdmp(std::string("state = { y = 0, v = 1 }\nderivative.y = 'v'\njump = ") + jumps,
             "horizon = 5");
    EXPECT_THAT([&] { simulate(study, {.paths = 10}); },
                testing::Throws<ComputationError>(testing::Property(
                    &std::exception::what, testing::ContainsRegex("accumulate|infinite"))))
        << jumps;
  }
}

TEST(Events, InspectionsRepairWithTheirChanceOfDetection) {
  // It fails at 2.5 after a repair, so two inspections in a row must miss. The first does with 0.4.
  const Study study = pdmp(R"(state = { y = 0, repairs = 0 }
      derivative.y = '1'
      failure = 'y >= 2.5'
      jump = [{ every = 1, let = { found = 'bernoulli(0.6)' }, set = { y = 'if(found, 0, y)', repairs = 'repairs + found' } }])",
                           "times = [2, 2.6, 3.6]\nstates = ['repairs']");
  const Result result = simulate(study, {.paths = 40'000});
  EXPECT_TRUE(is_consistent(result.curve[1].failure_probability, 0.16));
  EXPECT_TRUE(is_consistent(result.curve[2].failure_probability, 0.16 + 0.6 * 0.16));
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 1.4 / 0.16 + 0.5));
  EXPECT_TRUE(is_consistent(result.states[0].mean, 1.2));
}

TEST(Events, AssignmentsAreMadeTogetherAtTheirDates) {
  expect_exit_at(
      "state = { a = 1, b = 5 }\nfailure = 'a == 1 and b == 5 and t > 3'\n"
      "jump = [{ at = [7, 2], set = { a = 'b', b = 'a' } }]",
      7, 0);
  expect_exit_at(
      "state.n = 0\nfailure = 'n >= 3'\njump = [{ at = 0, every = 10, set = { n = 'n + 1' } }]", 20,
      0);
}

TEST(Events, CompetingJumpsShareTheFailures) {
  for (const std::string factor : {"1", "'t'"}) {
    const Result result = simulate(pdmp("state.n = 0\nfailure = { one = 'n == 1', two = 'n == 2' "
                                        "}\njump = [{ rate = 'f', set.n = 1 }, { rate = '3 * f', "
                                        "set.n = 2 }, { rate = 0, set.n = 1 }]\nparameters.f = " +
                                        factor),
                                   {.paths = 40'000});
    EXPECT_TRUE(is_consistent(result.failure_modes.at("one"), 0.25));
    EXPECT_TRUE(is_consistent(result.failure_modes.at("two"), 0.75));
  }
}

TEST(Events, StatesHaveTheirMeansAndQuantiles) {
  const Study study =
      pdmp("state = { x = 'normal(3, 2)', y = '10 * x' }\nderivative.x = '-x'",
           "horizon = 1\ntimes = [0, 1]\nstates = ['x', 'y']\nquantiles = [0.025, 0.5]");
  const Result result = simulate(study, {.paths = 100'000});
  const std::array factors{1.0, 10.0, std::exp(-1), 10.0};
  ASSERT_EQ(result.states.size(), factors.size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    EXPECT_TRUE(is_consistent(result.states[i].mean, 3 * factors[i]));
    EXPECT_TRUE(is_consistent(result.states[i].sd, 2 * factors[i]));
    EXPECT_TRUE(
        is_consistent(result.states[i].quantiles[0].value, (3 - 2 * 1.959964) * factors[i]));
    EXPECT_TRUE(is_consistent(result.states[i].quantiles[1].value, 3 * factors[i]));
  }
}

}  // namespace
}  // namespace patina::test

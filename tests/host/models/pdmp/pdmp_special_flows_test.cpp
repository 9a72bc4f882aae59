// Flows that need no general search for events: linear ODEs, and monotone closed forms.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "host/formula/algebra.hpp"
#include "host/models/pdmp/formula_model.hpp"
#include "host/models/pdmp/stepping/stepper.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

Study flowing(const std::string& model) { return pdmp(model, "horizon = 1000\ntimes = [1]"); }

bool is_solved_exactly(const Study& study) {
  const detail::formula::Stepper stepper(study.data().view<detail::FormulaModel>()->simulated(),
                                         Precision::float64);
  return !stepper.motion.is_approximate();
}

bool is_seen_as_monotone(const Study& study) {
  detail::formula::Stepper stepper(study.data().view<detail::FormulaModel>()->simulated(),
                                   Precision::float64);
  return detail::formula::Guard(stepper.of(stepper.spec.failures[0].when), stepper.motion)
      .is_monotone();
}

void expect_exact_exit(const std::string& model, double time) {
  const Study study = flowing(model);
  EXPECT_TRUE(is_solved_exactly(study)) << model;
  EXPECT_NEAR(exit_time_of(study), time, 1e-12 * time) << model;
  EXPECT_NEAR(exit_time_of(study, Precision::float32), time, 1e-5 * time) << model;
}

TEST(LinearFlows, AreSolvedToRounding) {
  expect_exact_exit("state.y = 1\nderivative.y = '0.5 * y'\nfailure = 'y >= 1e12'",
                    2 * std::log(1e12));
  expect_exact_exit("state.y = 20\nderivative.y = '(100 - y) / 7'\nfailure = 'y >= 90'",
                    7 * std::log(8.0));
  expect_exact_exit("state.y = 3\nderivative.y = '-y'\nfailure = 'y <= 3e-18'", std::log(1e18));
  // The coefficient is 0, though not as a constant.
  expect_exact_exit("state = { y = 0, k = 0 }\nderivative.y = '2 - k * y'\nfailure = 'y >= 5'",
                    2.5);
}

/// In a vessel of volume 2 + d t that takes in 1 of concentration 1, 1 - c = (1 + d t / 2)^(-1 /
/// d).
TEST(LinearFlows, MayMixInAVolumeThatChanges) {
  const auto vessel = [](const std::string& change, const std::string& balance) {
    return "state = { c = 0, v = 2, d = " + change + " }\nderivative = { v = 'd', c = '" + balance +
           "' }\nfailure = 'c >= 0.99'";
  };
  expect_exact_exit(vessel("0.5", "(1 - c) / v"), 36);
  expect_exact_exit(vessel("-0.5", "1 / v - c / v"), 3.6);
  expect_exact_exit(vessel("0", "(1 - c) / v"), 2 * std::log(100.0));
}

TEST(LinearFlows, TakeTheSwitchesInTheirCoefficients) {
  expect_exact_exit("state.y = 1\nderivative.y = 'if(t < 2, -1, 0.5) * y'\nfailure = 'y >= exp(1)'",
                    8);
}

TEST(LinearFlows, RestAtAnUnstableEquilibrium) {
  EXPECT_EQ(exit_time_of(flowing("state.y = 1\nderivative.y = '50 * (y - 1)'\nfailure = 'y >= 2'")),
            HUGE_VAL);
}

TEST(LinearFlows, LeaveAllOthersToTheIntegrator) {
  for (const std::string rate :
       {"y * y", "t * y", "1 - y / (1 + t * t)", "y + x", "y / (1 + x)", "1 / y", "abs(y)"}) {
    EXPECT_FALSE(
        is_solved_exactly(flowing("state = { y = 1, x = 1 }\nderivative = { x = '-x', y = '" +
                                  rate + "' }\nfailure = 'y >= 2'")))
        << rate;
  }
  EXPECT_FALSE(is_solved_exactly(flowing(
      "integrator = 'dormand-prince'\nstate.y = 1\nderivative.y = 'y'\nfailure = 'y >= 2'")));
}

Study closed_form(const std::string& flow, const std::string& failure) {
  return flowing("state = { y = 0, a = 2, b = 3 }\nflow.y = '" + flow + "'\nfailure = '" + failure +
                 "'");
}

TEST(MonotoneForms, AreSeenThroughFactorsOfEitherSign) {
  for (const std::string flow :
       {"y + a * (s + b * expm1(-s / b))", "y + a * (s - b * (1 - exp(-s / b)))",
        "y + a * max(s - b, 0)^1.5", "y + a * log(1 + s) * b", "y + s^2 + s^3",
        "y + a * atan(b * s)"}) {
    EXPECT_TRUE(is_seen_as_monotone(closed_form(flow, "y >= 1"))) << flow;
  }
}

TEST(MonotoneForms, AreNotMistakenForWhatComesAndGoes) {
  const std::vector<std::tuple<std::string, std::string, double>> cases{
      {"y + a * s - s^2", "y >= 0.99", 0.9},
      {"y + a * s^2 - b * s^3 * 4 / 9", "y >= 2 / 3 - 0.0186666666666667", 0.9},
      {"y + s * exp(-s)", "y >= 0.9 * exp(-0.9)", 0.9},
      {"y + sin(s)^2", "y >= 0.75", std::numbers::pi / 3},
      {"y + s", "(y - 500)^2 <= 1e-2", 499.9},
      {"y + s", "abs(y^2 - 100) <= 19", 9}};
  for (const auto& [flow, failure, time] : cases) {
    const Study study = closed_form(flow, failure);
    EXPECT_FALSE(is_seen_as_monotone(study)) << flow;
    EXPECT_NEAR(exit_time_of(study), time, 1e-9 * time) << flow;
  }
}

/// Their slopes keep a sign, and yet they fall back.
TEST(MonotoneForms, MayHaveStepsAndPoles) {
  EXPECT_NEAR(exit_time_of(closed_form("y + s", "1 / (5 - y) >= 100")), 4.99, 1e-9);
  EXPECT_NEAR(exit_time_of(closed_form("y + s^2 - 90 * floor(s / 7)", "y >= 48")), std::sqrt(48.0),
              1e-9);
}

/// The hazard that is spent on the way to a switch counts, however long that step is.
TEST(Waits, GoOnAcrossAnEventThatIsNoJump) {
  for (const auto& [rate, hazard] : {std::pair{"1", 1.0}, {"1 + t / 100", 1.005}}) {
    for (const std::string event :
         {"derivative.y = 'if(x > 2, 1, 2)'\njump = [{ when = 'y >= 9', set.y = 0 }, ",
          "jump = [{ after = 9, while = 'x < 2', set.y = 0 }, "}) {
      const Study study =
          pdmp("state = { x = 1, y = 0, n = 0 }\nderivative.x = 'x'\nfailure = 'n >= 1'\n" + event +
                   "{ rate = '" + rate + "', set.n = 1 }]",
               "horizon = 2\ntimes = [1]");
      EXPECT_TRUE(is_consistent(simulate(study, {.paths = 20'000}).curve[0].failure_probability,
                                -std::expm1(-hazard)))
          << event << rate;
    }
  }
}

}  // namespace
}  // namespace patina::test

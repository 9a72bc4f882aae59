// A result that may not be right says so, and a likely slip gets its remedy.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;

std::string fault_in(const std::string& model) {
  try {
    simulate(pdmp(model, "horizon = 10\ntimes = [10]"), {.paths = 100});
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "(it ran)";
}

TEST(Warnings, SinglePrecisionIsObeyedAndSaysWhereItIsNotEnough) {
  const auto in_single = [](const std::string& model) {
    const Result result = simulate(pdmp(model, "horizon = 1e4\ntimes = [1e4]"),
                                   {.paths = 1000, .precision = Precision::float32});
    EXPECT_EQ(result.sampling->precision, Precision::float32);
    return result;
  };
  const auto warns = Contains(HasSubstr("--precision double"));
  const Result increments = in_single(
      "state.a = 0.01\nfailure = 'a >= 0.010005'\njump = [{ every = 1, set.a = 'a + 1.3e-9' }]");
  EXPECT_THAT(increments.warnings, warns);
  EXPECT_TRUE(covers(increments.mean_exit_time, 3847));
  EXPECT_THAT(in_single("state.y = 'uniform(0, 1)'\nderivative.y = '1e-46 * (1e8 * (1 + y))^4 * "
                        "1e11'\nfailure = 'y >= 2'")
                  .warnings,
              warns);
  EXPECT_THAT(
      in_single(
          "state.n = 0\nfailure = 'n >= 1'\njump = [{ rate = 0.01 }, { rate = 1e-12, set.n = 1 }]")
          .warnings,
      warns);
  EXPECT_THAT(
      in_single("state.n = 0\nfailure = 'n >= 3'\njump = [{ rate = 1, set.n = 'n + 1' }]").warnings,
      IsEmpty());
}

TEST(Warnings, AGivenToleranceIsKeptAndItsErrorIsStated) {
  const Result result = simulate(pdmp("state = { x = 1, v = 0 }\nderivative = { x = 'v', v = '-x' "
                                      "}\nfailure = 'x <= 0 and t > 19'\ntolerance = 1e-3"),
                                 {.paths = 10});
  EXPECT_EQ(result.sampling->tolerance, 1e-3);
  EXPECT_TRUE(covers(result.mean_exit_time, 6.5 * std::numbers::pi));
  EXPECT_THAT(result.warnings, Contains(HasSubstr("Leave out model.tolerance")));
}

TEST(Warnings, APoleWithNoEventAtItIsNotPassed) {
  EXPECT_THAT(fault_in("state.D = 0\nderivative.D = '0.1 / (1 - D)^3'\nfailure = 'D <= -1'"),
              testing::AnyOf(HasSubstr("changes too fast for any step"), HasSubstr("is infinite")));
}

TEST(Warnings, AChanceMustBeAProbability) {
  for (const std::string chance : {"90", "-1.1"})
    EXPECT_THAT(fault_in("state.n = 'bernoulli(" + chance + ")'"), HasSubstr("from 0 to 1"));
  const std::string start =
      "state = { n = 0, a = 'uniform(0, 20)' }\njump = [{ every = 1, set.n = '";
  EXPECT_THAT(fault_in(start + "if(bernoulli(a / 10), 1, 2)' }]"),
              HasSubstr("parameters are out of range"));
  EXPECT_EQ(fault_in(start + "if(a < 10, bernoulli(a / 10), 1)' }]"), "(it ran)");
}

TEST(Warnings, AnOrderThatHoldsItsVariable) {
  const auto with = [](const std::string& cause) {
    return simulate(pdmp("state.X = 0\njump = [{ rate = 1, set.X = 'X + 1' }, { rate = '0.1 * X', "
                         "set.X = 'X - 1' }, { set.X = 20, " +
                             cause + " }]",
                         "times = [50]\nhorizon = 50\nstates = ['X']"),
                    {.paths = 10'000});
  };
  const Result held = with("when = 't >= 22.5'"), once = with("at = 22.5");
  EXPECT_THAT(held.warnings, Contains(HasSubstr("or `at` for a date")));
  EXPECT_EQ(held.states[0].mean->value, 20);
  EXPECT_THAT(once.warnings, IsEmpty());
  EXPECT_TRUE(is_consistent(once.states[0].mean, 10 + 10 * std::exp(-2.75)));
  EXPECT_FALSE(once.mean_exit_time);  // it has no failure
  EXPECT_THAT(simulate(Study::read(examples / "tank.toml"), {.paths = 10}).warnings,
              Not(Contains(HasSubstr("stays true"))));
}

TEST(Warnings, AClockThatAnUnrelatedJumpRestarts) {
  const auto warnings_with = [](const std::string& more) {
    return pdmp("state = { n = 0, k = 0, y = 0 }\nfailure = 'n >= 1 or k < 0'\n" + more,
                "times = [1]")
        .warnings();
  };
  const std::string weibull = "jump = [{ rate = '2 * s / 100^2', set.n = 1 }, ",
                    look = "{ every = 10, set.k = 'k + 1' }]";
  EXPECT_THAT(warnings_with(weibull + look), Contains(HasSubstr("derivative.age = 1")));
  EXPECT_THAT(warnings_with("flow.y = 'y + sqrt(s)'\njump = [" + look),
              Contains(HasSubstr("reads s")));
  EXPECT_THAT(warnings_with("flow.y = '(y + 1) * exp(s) - 1'\njump = [" + look), IsEmpty());
  EXPECT_THAT(warnings_with(weibull + "{ every = 10, set.n = 0 }]"), IsEmpty());
  EXPECT_THAT(warnings_with(weibull + "{ rate = 1, set.k = -1 }]"), IsEmpty());
  for (const Study& study : formula_examples()) EXPECT_THAT(study.warnings(), IsEmpty());

  const Study mended = pdmp(
      "state = { n = 0, k = 0, age = 0 }\nderivative.age = 1\nfailure = 'n >= 1'\njump = [{ rate = "
      "'2 * age / 100^2', set.n = 1 }, " +
      look);
  EXPECT_TRUE(
      is_consistent(simulate(mended, {.paths = 20'000}).mean_exit_time, 100 * std::tgamma(1.5)));
}

TEST(Warnings, NoAdviceChangesTheMeaning) {
  for (const auto& [value, advice] : std::vector<std::pair<std::string, std::string>>{
           {"{ law = 'gumbel', location = 1, sd = 1 }", "or location and scale"},
           {"{ law = 'lognormal', mu = 1, sd = 1 }", "log_mean and log_sd, of its logarithm"},
           {"{ law = 'lognormal', median = 1, sd = 1 }", "median and log_sd"},
           {"{ law = 'exponential', mtbf = 5 }", "1 over the mean"},
           {"'asinh(2)'", "The choices here are"}}) {
    const std::string model = "state.y = " + value;
    EXPECT_THAT(refusal([&] { pdmp(model, "horizon = 1"); }),
                testing::AllOf(HasSubstr(advice), Not(HasSubstr("Did you mean"))));
  }
  EXPECT_THAT(refusal([] { pdmp("state.y = { law = 'normal', maen = 1, sd = 1 }"); }),
              HasSubstr("Did you mean \"mean\"?"));
}

TEST(Verdicts, OneThatHasSeenNoFailureIsInconclusive) {
  const Folder folder;
  const auto compared = [&](const std::string& rate) {
    const std::string study = folder.write(
        "units.toml",
        "format = 1\noutput = { times = [10], horizon = 10 }\n[model]\nkind = 'pdmp'\nstate.down = "
        "0\nfailure = 'down >= 4'\n"
        "jump = [{ rate = '(4 - down) * " +
            rate + "', set.down = 'down + 1' }, { rate = 'down', set.down = 'down - 1' }]");
    return run_patina({"compare", study, "--paths", "1e4", "--points", "100", "--json"});
  };
  const Outcome rare = compared("0"), common = compared("0.4");
  EXPECT_EQ(rare.status, 1);
  EXPECT_EQ(rare.json()["verdict"], "inconclusive");
  EXPECT_EQ(compared("1e-3").json()["verdict"], "agree");  // with the help of splitting
  EXPECT_EQ(common.json()["verdict"], "agree");
  EXPECT_THAT(common.json()["resolution"].get<double>(),
              testing::AllOf(testing::Gt(0.02), testing::Lt(1)));
}

}  // namespace
}  // namespace patina::test

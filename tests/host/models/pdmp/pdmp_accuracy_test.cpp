// With no option given, a model from formulas is right within its stated error.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <array>
#include <cmath>
#include <numbers>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using std::numbers::pi;

Result result_of(const std::string& model, const std::string& output = "",
                 std::uint64_t paths = 20'000) {
  return simulate(pdmp(model, output), {.paths = paths});
}

/// For a model with nothing random in it, whose error is a bound and must be small too.
testing::AssertionResult is_sharp(const std::optional<Estimate>& estimate, double truth,
                                  double doubt = 0) {
  if (estimate && estimate->error > 1e-5 * std::abs(truth))
    return testing::AssertionFailure() << "its error is " << estimate->error;
  return covers(estimate, truth, doubt);
}

std::optional<Estimate> life_of(const std::string& model, const std::string& output = "") {
  return result_of(model, output).mean_exit_time;
}

/// Of y, which starts at 0.
std::optional<Estimate> integral_of(const std::string& derivative, const std::string& time) {
  return result_of("state.y = 0\nderivative.y = '" + derivative + "'",
                   "states = ['y']\nhorizon = " + time + "\ntimes = [" + time + "]")
      .states[0]
      .mean;
}

TEST(Rates, AllMayBeZero) {
  const Result delayed = result_of(
      "state = { up = 1, due = 0 }\nfailure = 'not up and t >= due'\njump = [{ rate = 'up / 100', "
      "set = { up = 0, due = 't + 50' } }]",
      "times = [100]\nhorizon = 1e4");
  EXPECT_TRUE(is_consistent(delayed.mean_exit_time, 150));
  EXPECT_TRUE(is_consistent(delayed.curve[0].failure_probability, -std::expm1(-0.5)));
  EXPECT_TRUE(is_consistent(
      life_of("state = { coat = 1, y = 0 }\nderivative.y = '1 - coat'\nfailure = 'y >= 10'\n"
              "jump = [{ rate = 'coat / 100', set.coat = 0 }]"),
      110));
  const Result dying = result_of("state.x = 3\njump = [{ rate = 'x', set.x = 'x - 1' }]",
                                 "times = [1, 5]\nhorizon = 5\nstates = ['x']");
  for (const StateSummary& state : dying.states)
    EXPECT_TRUE(is_consistent(state.mean, 3 * std::exp(-state.time)));
}

TEST(Rates, AZeroHasNoSign) {
  for (const std::string zero : {"abs(y)", "-y", "max(0, -y)", "sqrt(-y)", "ceil(y - 0.5)"}) {
    const Result result =
        result_of("state.y = 'floor(uniform(0, 0.5))'\nfailure = '1 / (" + zero + ") < 0'",
                  "horizon = 1", 10);
    EXPECT_EQ(result.censored_share->value, 1) << zero;
  }
}

TEST(Rates, ARareJumpKeepsItsShareInAnyPlace) {
  const std::string rare = "{ rate = 1e-6, set.broken = 1 },",
                    often = "{ rate = 0.5, set.on = '1 - on' },";
  const std::array orders{rare + often + often, often + rare + often, often + often + rare};
  for (const std::string& jumps : orders) {
    const Result result =
        result_of("state = { on = 0, broken = 0 }\nfailure = 'broken == 1'\njump = [" + jumps + "]",
                  "times = [1000]\nhorizon = 1000", 10'000);
    EXPECT_EQ(result.sampling->precision, Precision::float64);
    EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, -std::expm1(-1e-3)));
  }
}

TEST(Rounding, SmallIncrementsAddUp) {
  EXPECT_TRUE(is_sharp(life_of("state.a = 0.01\nfailure = 'a >= 0.010005'\njump = [{ every = 1, "
                               "set.a = 'a + 1.3e-9' }]"),
                       3847));
  EXPECT_TRUE(is_sharp(
      life_of(
          "state.a = 0.01\nfailure = 'a >= 0.01001'\njump = [{ every = 1, set.a = 'a + 3e-10' }]"),
      33334));
  // Only the pairs can show this one: no constant is near another.
  const Result random = result_of(
      "state = { a = 'uniform(1e3, 2e3)', end = 'a + 0.02' }\nfailure = 'a >= end'\n"
      "jump = [{ rate = 1, set.a = 'a + exponential(1e4)' }]");
  EXPECT_THAT(random.sampling->arithmetic, testing::HasSubstr("double precision, as single moves"));
  EXPECT_TRUE(is_consistent(random.mean_exit_time, 201));
}

TEST(Rounding, AShortTimerLateInLifeKeepsItsLength) {
  const Result result = result_of(
      "state = { up = 1, due = 'exponential(1e-5)', down = 0 }\nderivative.down = '1 - up'\n"
      "jump = [{ when = 't >= due', set = { up = '1 - up', due = 't + if(up, 0.02, "
      "exponential(1e-5))' } }]",
      "times = [1e6]\nhorizon = 1e6\nstates = ['down']");
  EXPECT_TRUE(is_consistent(result.states[0].mean, 0.2));
}

TEST(Rounding, ConstantsMayLieBeyondAFloat) {
  const double life = (std::pow(1e-3, -1.75) - std::pow(2e-3, -1.75)) /
                      (1.75 * 1e-46 * std::pow(1e8 * std::sqrt(pi), 5.5));
  const std::string paris =
      "failure = 'a >= 0.002'\nderivative.a = 'c * (1e8 * sqrt(pi * a))^5.5'\n";
  EXPECT_TRUE(is_sharp(life_of(paris + "state = { a = 0.001, c = 1e-46 }"), life));
  EXPECT_TRUE(is_consistent(
      life_of(paris + "state = { a = 0.001, c = { law = 'lognormal', mean = 1e-46, sd = 1e-47 } }"),
      1.01 * life));
  EXPECT_TRUE(is_consistent(life_of("state = { y = 0, k = 'normal(-100, 0.1)' }\nderivative.y = "
                                    "'exp(k) * exp(-k / 2)^2'\nfailure = 'y >= 2'"),
                            2));
  // Norton's law in pascals, whose power of the stress overflows a float.
  EXPECT_TRUE(is_consistent(life_of("state = { e = 0, S = 'uniform(1e8, 2e8)' }\nderivative.e = "
                                    "'1e-46 * S^5'\nfailure = 'e >= 0.01'"),
                            1e4 * 15 / 64));
  const Study crack = Study::parse(
      "format = 1\n[model]\nkind = 'crack'\nstress_range = 67.2\nwidth = 1e6\ninitial_length = "
      "0.5\ncritical_length = 1.3\n"
      "mode = [{ m = 8.16, c = 1.21e-26 }]");
  const double cycles = (std::pow(0.5, -3.08) - std::pow(1.3, -3.08)) /
                        (3.08 * 1.21e-26 * std::pow(67.2 * std::sqrt(pi), 8.16));
  EXPECT_TRUE(is_consistent(simulate(crack, {.paths = 10}).mean_exit_time, cycles));
}

TEST(Rounding, SinglePrecisionIsKeptWhereItIsEnough) {
  for (const char* const name :
       {"tank.toml", "corrosion-formulas.toml", "pipeline.toml", "corrosion.toml"})
    EXPECT_EQ(simulate(Study::read(examples / name), {.paths = 10}).sampling->precision,
              Precision::float32)
        << name;
}

TEST(Integration, NoSwitchOrPulseIsSteppedOver) {
  EXPECT_TRUE(is_sharp(
      life_of("state.y = 0\nderivative.y = 'if(mod(t, 24) < 8, 1, 0)'\nfailure = 'y >= 84'"), 244));
  for (const int start : {100, 500, 975})
    EXPECT_TRUE(is_sharp(
        integral_of(fmt::format("if(t > {0} and t < {0} + 20, 1, 0)", start), "1000"), 20));
  EXPECT_TRUE(is_sharp(integral_of("max(0, 10 * sin(2 * pi * t) - 5)", "50"),
                       50 * (5 * std::numbers::sqrt3 / pi - 5.0 / 3)));
  EXPECT_TRUE(is_sharp(integral_of("t + 1e-2 * exp(-(100 * (t - 7.3))^2)", "10"),
                       50 + 1e-4 * std::sqrt(pi)));
  EXPECT_TRUE(is_sharp(integral_of("sin(t)^100", "31.41592653589793"),
                       10 * std::sqrt(pi) * std::tgamma(50.5) / std::tgamma(51)));
  EXPECT_TRUE(is_sharp(life_of("state = { age = 0, y = 0 }\nfailure = 'y >= 5'\nderivative = { age "
                               "= 1, y = '0.001 + exp(-((age - 400) / 5)^2)' }",
                               "horizon = 1000"),
                       400.16876, 1e-5));
}

TEST(Integration, ASwitchThatIsPassedByARoundingHoldsNoPathUp) {
  const Result result =
      simulate(pdmp("state = { x = 0, flip = 0 }\nfailure = 'x >= 1e-11'\nmax_steps = 1000\n"
                    "derivative.x = '1e-11 * 0.018 * (1 + floor(3 * (x / 1e-11)))'\n"
                    "jump = [{ rate = 2, set.flip = '1 - flip' }]",
                    "horizon = 100"),
               {.paths = 1000, .precision = Precision::float64});
  EXPECT_TRUE(is_sharp(result.mean_exit_time, (1 + 1.0 / 2 + 1.0 / 3) / 3 / 0.018));
}

TEST(Integration, NeitherUnitsNorASmallMarginMatter) {
  for (const std::string unit : {"1", "1e-12", "1e30"}) {
    EXPECT_TRUE(
        is_sharp(life_of("parameters.u = " + unit +
                         "\nstate.c = 0\nfailure = 'c >= 5 * u'\n"
                         "derivative.c = 'u * (0.01 + (c / u)^2 / (1 + (c / u)^2)) - 0.1 * c'"),
                 31.6759, 5e-5));
  }
  const Estimate life =
      *life_of("state.w = 10\nderivative.w = '-2e-7 * (1 + sin(t))'\nfailure = 'w <= 9.999'");
  EXPECT_NEAR(life.value + 1 - std::cos(life.value), 5000, 2 * life.error);
  EXPECT_LT(life.error, 0.01);
  EXPECT_TRUE(is_sharp(life_of("state.y = 1\nderivative.y = '-y'\nfailure = 'y <= 1e-20'"),
                       std::log(1e20)));
}

TEST(Integration, AFlowMayBeSingularAtItsFailure) {
  const Result creep = result_of(
      "state = { D = 0, A = 'uniform(0.5e-4, 1.5e-4)' }\nderivative.D = 'A / (1 - D)^3'\nfailure = "
      "'D >= 1'",
      "times = [2500, 5000]\nhorizon = 1e4");
  EXPECT_TRUE(is_consistent(creep.mean_exit_time, 2500 * std::log(3)));
  EXPECT_EQ(creep.curve[1].failure_probability.value, 1);
  EXPECT_TRUE(is_sharp(
      life_of("state.D = 0\nderivative.D = '1e-4 / (1 - D)^4.5'\nfailure = 'D >= 1'"), 1e4 / 5.5));
  EXPECT_TRUE(
      is_sharp(life_of("state.h = 1\nderivative.h = '-0.2 * sqrt(h)'\nfailure = 'h <= 0'"), 10));
  EXPECT_TRUE(is_sharp(
      life_of("state.h = 11\nderivative.h = '-0.2 * sqrt(h - 10)'\nfailure = 'h <= 10'"), 10));
  EXPECT_TRUE(is_sharp(
      life_of("state.D = 0\nflow.D = '1 - ((1 - D)^4 - s / 7)^0.25'\nfailure = 'D >= 1'"), 7));
  // Forman's law; the mean is by quadrature.
  EXPECT_TRUE(is_consistent(
      life_of("state = { a = 0.001, kc = 'normal(70, 5)' }\nparameters.K = '100 * sqrt(pi * a)'\n"
              "derivative.a = '7e-9 * K^2.7 / (kc - K)'\nfailure = 'K >= kc'"),
      168'144, 1));
  // A crack runs to any length at the pole of its law.
  EXPECT_TRUE(
      is_sharp(life_of("state.D = 0\nderivative.D = '0.1 / (1 - D)^3'\nfailure = 'D >= 2'"), 2.5));
  // A hazard that has no value beyond the failure.
  EXPECT_TRUE(is_consistent(result_of("state = { y = 0, n = 0 }\nderivative.y = 1\nfailure = { "
                                      "worn = 'y >= 1', hit = 'n >= 1' }\n"
                                      "jump = [{ rate = 'sqrt(1 - y)', set.n = 1 }]")
                                .failure_modes.at("worn"),
                            std::exp(-2.0 / 3)));
}

TEST(Integration, ANasgroPanelBreaksWhereItsLawIsInfinite) {
  const Result result = result_of(R"toml(
      state = { a = 'lognormal(1e-3, 0.5e-3)', S = 'normal(100, 7)', kc = 'normal(81.6, 5)' }
      parameters.K = 'S * sqrt(pi * a / cos(pi * a / 0.4))'
      parameters.open = '1 - 0.345 * sqrt(cos(0.15 * pi))'
      parameters.threshold = '1.34059 * sqrt(a / (a + 3.81e-5))'
      derivative.a = '2.032e-10 * (open * K / 1.098843)^3.2 * max(1 - threshold / K, 0)^0.25 / (1 - K / kc)'
      failure = 'K >= kc or a >= 0.196')toml",
                                  "times = [60000]\nhorizon = 60000");
  EXPECT_TRUE(
      is_consistent(result.curve[0].failure_probability, 0.0253, 0.0006));  // by another program
}

TEST(Dates, ThoseThatCoincideOnPaperCoincide) {
  for (const std::string cause :
       {"every = 0.1, set.n = 'n + 1'", "when = 's >= 0.1', set.n = 'n + 1'",
        "when = 't >= due', set = { n = 'n + 1', due = 'due + 0.1' }"}) {
    const Study study = pdmp("state = { n = 0, due = 0.1 }\njump = [{ " + cause + " }]",
                             "times = [0.3, 0.7, 0.9, 1.3]\nhorizon = 1.3\nstates = ['n']");
    for (const Precision precision : {Precision::automatic, Precision::float32}) {
      if (precision == Precision::float32 && !cause.starts_with("every")) continue;
      for (const StateSummary& state : simulate(study, {.paths = 2, .precision = precision}).states)
        EXPECT_EQ(state.mean->value, std::round(10 * state.time)) << cause;
    }
  }
  // The second jump always finds the first done.
  const Result ordered = result_of(
      "state = { n = 0, late = 0 }\njump = [{ every = 0.1, set.n = 'n + 1' },"
      "{ every = 0.3, set.late = 'late + (mod(n, 3) != 0)' }]",
      "times = [30]\nhorizon = 30\nstates = ['late', 'n']");
  EXPECT_EQ(ordered.states[0].mean->value, 0);
  EXPECT_EQ(ordered.states[1].mean->value, 300);
}

TEST(Dates, TheHazardIsNotBlendedAcrossOne) {
  for (const std::string change : {"{ rate = 'level', set.n = 1 }, { at = 1000, set.level = 1e-6 }",
                                   "{ rate = 'if(t < 1000, 1e-4, 1e-6)', set.n = 1 }"}) {
    const Result result =
        result_of("state = { level = 1e-4, n = 0 }\nfailure = 'n >= 1'\njump = [" + change + "]",
                  "times = [990, 999, 1001, 1010]\nhorizon = 2000", 500'000);
    for (const CurvePoint& point : result.curve) {
      EXPECT_TRUE(is_consistent(point.hazard, point.time < 1000 ? 1e-4 : 1e-6)) << point.time;
      EXPECT_LT(point.hazard->error, 1e-5);
    }
  }
}

TEST(Tallies, AFewFarValuesCount) {
  const Result cost =
      result_of("state.cost = 'uniform(0, 1)'\njump = [{ rate = 1e-4, set.cost = 'cost + 5e9' }]",
                "times = [1]\nhorizon = 1\nstates = ['cost']", 1'000'000);
  EXPECT_TRUE(is_consistent(cost.states[0].mean, 5e5));
  const Result lives =
      result_of("state.due = 'if(bernoulli(5e-5), 1e8, 1) * uniform(1, 2)'\nfailure = 't >= due'",
                "times = [3]", 1'000'000);
  EXPECT_EQ(lives.censored_share->value, 0);
  EXPECT_TRUE(is_consistent(lives.mean_exit_time, 1.5 * (1 + 5e3)));
  EXPECT_TRUE(is_consistent(lives.curve[0].mean_residual_life, 1.5e8));
}

TEST(Tallies, AThermostatKeepsItsMean) {
  const Result room = result_of(R"toml(
      state = { T = 17, first = 1, second = 1, on = 1 }
      derivative.T = '5 * on * (first or second) - 0.1 * (T - 13)'
      jump = [{ when = 'T <= 15', set.on = 1 }, { when = 'T >= 20', set.on = 0 },
              { rate = 'if(first, 0.01, 0.1)', set.first = '1 - first' }, { rate = 'if(second, 0.01, 0.1)', set.second = '1 - second' }])toml",
                                "times = [10, 100]\nhorizon = 100\nstates = ['T']", 5000);
  // It heats to 20, and then cools past the time 10.
  EXPECT_TRUE(is_consistent(room.states[0].mean, 13 + 7 * std::exp(std::log(46.0 / 43) - 1), 1e-3));
  EXPECT_THAT(room.states[1].mean->value, testing::AllOf(testing::Gt(15), testing::Lt(20)));
}

TEST(Tallies, AVariableKeepsItsDigitsAtAnyOffsetOrSize) {
  const Result result =
      result_of("state = { far = '1e9 + normal(0, 0.01)', tiny = 'exponential(1e60)' }",
                "times = [0]\nhorizon = 1\nstates = ['far', 'tiny']");
  EXPECT_TRUE(is_consistent(result.states[0].sd, 0.01));
  EXPECT_LT(result.states[0].mean->error, 1e-4);
  EXPECT_TRUE(is_consistent(result.states[1].mean, 1e-60));
}

}  // namespace
}  // namespace patina::test

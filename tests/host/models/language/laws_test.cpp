// Laws by their textbook parameters, with formulas as keys, and with correlations.
#include <fmt/format.h>
#include <gmock/gmock.h>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/special_functions/gamma.hpp>

#include <cmath>
#include <numbers>

#include "patina/reliability.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

struct KnownLaw {
  std::string law;  ///< in which `one` is 1
  double x, below;  ///< the probability of x or less
};

double normal_below(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }
double gamma_below(double shape, double x) { return boost::math::gamma_p(shape, x); }
double count_below(double mean, double count) { return 1 - gamma_below(count + 1, mean); }

std::vector<KnownLaw> invertible_laws() {
  return {
      {"law = 'gumbel', location = 34.229, scale = '0.916 * one'", 38, 1 - 0.016164},
      {"law = 'lognormal', log_mean = '-one', log_sd = 0.5", 0.5,
       normal_below(2 * (std::log(0.5) + 1))},
      {"law = 'lognormal', median = 2, log_sd = 'one'", 3, normal_below(std::log(1.5))},
      {"law = 'weibull', shape = '2 * one', scale = 3, location = 5", 7, -std::expm1(-4.0 / 9)},
      {"law = 'normal', mean = '-10 * one', cov = 0.2", -9, normal_below(0.5)},
      {"law = 'exponential', mean = '4 * one'", 2, -std::expm1(-0.5)},
      {"law = 'gamma', shape = 2.5, rate = '2 * one'", 1, gamma_below(2.5, 2)},
      {"law = 'triangular', lower = 0, mode = 'one', upper = 4", 2, 2.0 / 3},
      {"law = 'gev', location = 1, scale = 2, shape = '0.25 * one'", 9, std::exp(-1.0 / 16)},
      {"law = 'gev', location = 1, scale = 2, shape = '-0.5 * one'", 3, std::exp(-0.25)},
      {"law = 'gev', location = 1, scale = 2, shape = 'one - 1'", 3, std::exp(-std::exp(-1.0))},
      {"law = 'normal', mean = 'one', sd = 1, lower = 1, upper = 3", 2,
       (normal_below(1) - 0.5) / (normal_below(2) - 0.5)},
      {"law = 'weibull', shape = 2, scale = 1, lower = '3 * one'", 3.1, -std::expm1(9 - 3.1 * 3.1)},
      {"law = 'lognormal', log_mean = 0, log_sd = 1, upper = 'one'", 0.5,
       2 * normal_below(std::log(0.5))},
      {"law = 'gumbel', location = 0, scale = 'one', upper = 0", -0.5, std::exp(1 - std::exp(0.5))},
      {"law = 'gev', location = 0, scale = 'one', shape = 1, upper = 1", 0, std::exp(-0.5)},
      {"law = 'table', x = [1, 2, 3, 5], cdf = [0.2, 0.6, 0.6, 1]", 4.5, 0.9},
      {"law = 'table', x = [0, 1, 3], cdf = [0, 0.5, 1], lower = 0.5", 1, 1.0 / 3}};
}

void expect_law(const KnownLaw& known, Precision precision) {
  const Study study = pdmp(
      fmt::format(
          "state = {{ one = 1, x = 1e9 }}\nfailure = 'x <= {}'\njump = [{{ at = 0, set.x = {} }}]",
          known.x, known.law),
      "horizon = 1\ntimes = [1]");
  const Result result = simulate(study, {.paths = 200'000, .precision = precision});
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, known.below)) << known.law;
}

TEST(Laws, TakeTheirTextbookParametersAsConstantsInALimitState) {
  for (const auto& [law, x, below] : invertible_laws()) {
    const Study study = limit_state(
        fmt::format("g = 'X - {}'\nparameters.one = 1\nvariables.X = {{ {} }}", x, law));
    EXPECT_TRUE(is_consistent(simulate(study, {.paths = 100'000}).curve[0].failure_probability,
                              below, 1e-6))
        << law;
    if (law.find("0.6, 0.6") != std::string::npos) continue;  // its gap stops the search
    EXPECT_NEAR(solve_reliability(study).curve[0].failure_probability.value, below, 1e-6) << law;
  }
}

TEST(Laws, TakeFormulasOfTheState) {
  for (const auto& [law, x, below] : invertible_laws())
    expect_law({"{ " + law + " }", x, below}, Precision::float32);
}

TEST(Laws, AreAllDrawnInFormulas) {
  const std::vector<KnownLaw> laws{
      {"'gamma(0.02 * one, 2)'", 1e-9, gamma_below(0.02, 5e-10)},
      {"'gamma(one, 2)'", 9, gamma_below(1, 4.5)},
      {"'gamma(3.7 * one, 1)'", 2, gamma_below(3.7, 2)},
      {"'gamma(1e4 * one, 1)'", 10100, gamma_below(1e4, 10100)},
      {"'gamma(one - 1, 1)'", 0, 1},
      {"'beta(0.5 * one, 3)'", 0.1, boost::math::ibeta(0.5, 3, 0.1)},
      {"'beta(2, 3, one, 5)'", 2, boost::math::ibeta(2, 3, 0.25)},
      {"'triangular(0, 4, 1)'", 2, 2.0 / 3},
      {"'weibull(2, 3, 5)'", 7, -std::expm1(-4.0 / 9)},
      {"'gev(1, 2, 0.25)'", 9, std::exp(-1.0 / 16)},
      {"'poisson(0.01 * one)'", 0, std::exp(-0.01)},
      {"'poisson(3)'", 2, count_below(3, 2)},
      {"'poisson(39.9 * one)'", 52, count_below(39.9, 52)},
      {"'poisson(39.9 * one)'", 38, count_below(39.9, 38)},
      {"'poisson(40 * one)'", 35, count_below(40, 35)},
      {"'poisson(5000)'", 5050, count_below(5000, 5050)},
      {"{ law = 'poisson', mean = 2, lower = 1, upper = 3 }", 1, 2 / (2 + 2 + 4.0 / 3)}};
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    for (const KnownLaw& law : laws) expect_law(law, precision);
  }
}

TEST(Laws, AGammaProcessHasItsMarginalLaw) {
  const Study study = pdmp(R"toml(
    state.y = 0
    failure = 'y >= 10'
    jump = [{ every = 0.5, let.d = { law = 'gamma', shape = '0.1 * (t^2 - (t - 0.5)^2)', scale = 1 }, set.y = 'y + d' }])toml",
                           "times = [10]");
  EXPECT_TRUE(is_consistent(simulate(study, {.paths = 100'000}).curve[0].failure_probability,
                            1 - gamma_below(10, 10)));
}

TEST(Laws, InALimitStateMayRestOnOtherVariablesOrBeCounts) {
  const Study study = limit_state(R"toml(
    g = '9 - A'
    variables.A = { law = 'normal', mean = '2 * B', sd = 3 }
    variables.B = { law = 'normal', mean = 1, sd = 2 })toml",
                                  "states = ['A']");
  const Result result = simulate(study, {.paths = 100'000});
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, normal_below(-1.4)));
  EXPECT_NEAR(solve_reliability(study).curve[0].beta->value, 1.4, 1e-6);

  const Study counted = limit_state("g = '14.5 - N'\nvariables.N = { law = 'poisson', mean = 3 }");
  const Result rare =
      simulate(counted, {.target_error = 0.05, .method = SamplingMethod::automatic});
  EXPECT_TRUE(is_consistent(rare.curve[0].failure_probability, 1 - count_below(3, 14)));
  EXPECT_THAT(refusal([&] { solve_reliability(counted); }), HasSubstr("N is a count"));
}

TEST(Laws, InitialValuesHaveTheCorrelationsThatAreAskedFor) {
  const auto means = means_at("1", R"toml(
    state = { b = 'lognormal(1, 0.8)', n = 0, a = '-uniform(0, 1)', c = { law = 'poisson', mean = 4 } }
    correlation = [[1, 0.5, -0.3], [0.5, 1, 0.2], [-0.3, 0.2, 1]])toml",
                              "'(b - 1) / 0.8 * (a + 0.5) * sqrt(12)', '(b - 1) / 0.8 * (c - 4) / "
                              "2', '(a + 0.5) * sqrt(12) * (c - 4) / 2', 'c'",
                              400'000);
  for (std::size_t i = 0; const double wanted : {0.5, -0.3, 0.2, 4.0})
    EXPECT_TRUE(is_consistent(means[i++], wanted));
}

TEST(Laws, MistakesAreNamed) {
  for (const auto& [model, message] : std::vector<std::pair<const char*, const char*>>{
           {"state.x = { law = 'gumbel', location = 1, sd = 2 }",
            "Give mean and sd; or location and scale."},
           {"state.x = { law = 'normal', mean = 1, sd = 2, cov = 1 }", "sd is given too"},
           {"state.x = { law = 'normal', mean = 0, cov = 1 }", "Give sd instead"},
           {"state.x = { law = 'normal', mean = 'middel', sd = 1 }\nparameters.middle = 1",
            "Did you mean \"middle\""},
           {"state.x = { law = 'normal', mean = 1, sd = '1 - 2' }", "sd: -1 is negative"},
           {"state.x = { law = 'table', x = [0, 1], cdf = [0, 100] }", "not a density or percent"},
           {"state.x = { law = 'table', x = [0, 1], cdf = [0, 0.9] }", "cdf ends below 1"},
           {"state.x = 'poisson(-1)'", "parameters are out of range"},
           {"state = { k = 1, x = { law = 'gamma', shape = 'k', scale = 1, upper = 2 } }",
            "cannot be truncated"},
           {"state = { x = 'normal(0, 1)', y = '2 * x' }\ncorrelation = [[1, 0.5], [0.5, 1]]",
            "is not one draw"}})
    EXPECT_THAT(refusal([own = model] { pdmp(own, "horizon = 1"); }), HasSubstr(message));
  EXPECT_THAT(fault_of(pdmp("state = { k = 'normal(1, 1)', x = 'gamma(k, 1) > 1' }",
                            "horizon = 1\ntimes = [1]")),
              HasSubstr("parameters are out of range"));
}

}  // namespace

}  // namespace patina::test

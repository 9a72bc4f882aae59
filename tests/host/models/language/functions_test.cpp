// A user's own functions, and the library against published values.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "host/base/examples.hpp"
#include "host/formula/graph.hpp"
#include "host/study/pdmp_spec.hpp"
#include "host/study/study.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

/// As it is folded when it is read.
double folded(const std::string& formula, const std::string& rest = "") {
  const Study study = pdmp("state.x = '" + formula + "'\n" + rest, "horizon = 1\ntimes = [1]");
  const detail::PdmpSpec spec = study.data().view<detail::FormulaView>()->formulas();
  return (*spec.graph)[spec.variables.back().initial.node].value;
}

TEST(Functions, UseTheirArgumentsTheModelsNamesAndEachOther) {
  const std::string own = R"toml(
    parameters = { k = 10, t2 = 'twice(4)' }
    [model.functions]
    'twice(t)' = '2 * t'
    'scaled(k, a)' = 'twice(twice(k)) + a + t2'
    'root(z)' = { formula = 'if(z < 0, 0, r)', let.r = 'sqrt(z) + k' }
    'seven()' = 7
    'paris(a)' = 'a + 1'
    'sqrt(a)' = '-a')toml";
  EXPECT_EQ(folded("scaled(1, k) + seven()", own), 29);
  EXPECT_EQ(folded("root(4) + root(-1) + paris(1)", own), 8);
  EXPECT_NEAR(folded("centre_crack(1, 1 / pi, 1e9)", own), 1,
              1e-12);  // whose sqrt is not the user's
  EXPECT_EQ(folded("gamma + sum + index + max(gamma, 0)",
                   "parameters = { gamma = 1, sum = 2, index = 4 }"),
            8);
}

TEST(Functions, EachCallDrawsAnew) {
  const auto means =
      means_at("1", "functions.'kick(m)' = 'normal(m, 1)'\nstate.x = 'kick(1) * kick(1)'", "'x'");
  EXPECT_TRUE(is_consistent(means[0], 1));
}

TEST(Functions, MistakesGetACaret) {
  std::string doubling = "'f0(a)' = 'a'";
  for (int i = 1; i < 40; ++i)
    doubling += fmt::format(", 'f{0}(a)' = 'f{1}(a) + f{1}(a)'", i, i - 1);
  for (const auto& [functions, message] : std::vector<std::pair<std::string, const char*>>{
           {"'f(a)' = '1 + f(a - 1)'", "f is defined by means of itself"},
           {"'f(a)' = 'g(a)', 'g(a)' = 'f(a)'", "cannot be recursive"},
           {"'f(a, b)' = 'a'", "f does not take 1 argument. Write f(a, b)."},
           {"'f(a)' = 'a', 'unused(length)' = 'lenght'", "Did you mean \"length\""},
           {"'f(a)' = 'pariss(a, 1, 2)'", "Did you mean \"paris\""},
           {"'f(a, a)' = 'a'", "two arguments have this name"},
           {"f = 'a'", "not a function's signature"},
           {"'f(a)' = 'log(a - 1)'", "this is infinite"},
           {"'f(a)' = { formula = 'a', range = 'a <= 0' }", "uses f(a) outside its range, a <= 0"},
           {doubling + ", 'f(a)' = 'f39(a)'", "over 500000 operations"}}) {
    const std::string found =
        refusal([&, &own = functions] { folded("f(1)", "functions = { " + own + " }"); });
    EXPECT_THAT(found, testing::AllOf(HasSubstr(message), testing::EndsWith("^")));
  }
  EXPECT_THAT(
      refusal([] { folded("0", "functions.'f()' = 'uniform(0, 1)'\nfailure = 'f() > 1'"); }),
      HasSubstr("nothing can be drawn here"));
}

TEST(Functions, OfGammaAndTheNormalQuantileAgreeWithLibm) {
  for (const double x : {1e-3, 0.5, 1.0, 4.0, 7.3, 30.0, -0.4, -1.5, -6.2}) {
    const auto means = means_at(
        "1", fmt::format("state.x = 0\njump = [{{ at = 0, set.x = {} }}]", x),
        fmt::format(
            "'tgamma(x) / {} - 1', 'lgamma(x) - {}', 'normal_quantile(normal_cdf(x / 9)) - x / 9'",
            std::tgamma(x), std::log(std::abs(std::tgamma(x)))),
        2);
    for (const Estimate& gap : means) EXPECT_NEAR(gap.value, 0, 1e-12) << x;
  }
}

void expect_value(const std::string& formula, double published, double share) {
  EXPECT_NEAR(folded(formula), published, share * published) << formula;
}

TEST(Library, StressIntensitiesHaveTheirPublishedValues) {
  // Isida's series, at 2 a / W.
  for (const auto& [share, factor] :
       {std::pair{0.2, 1.0246}, {0.4, 1.1094}, {0.6, 1.3033}, {0.7, 1.4882}})
    expect_value(fmt::format("centre_crack(3, {0}, 2) / 3 / sqrt(pi * {0})", share), factor, 0.003);
  // The polynomial of Gross and Brown; each is good to 0.5%.
  for (const double x : {0.01, 0.2, 0.4, 0.6}) {
    expect_value(fmt::format("edge_crack(3, 2 * {0}, 2) / 3 / sqrt(2 * pi * {0})", x),
                 1.122 + x * (-0.231 + x * (10.55 + x * (-21.71 + x * 30.382))), 0.01);
  }
  // The table of ASTM E399.
  for (const auto& [share, factor] : {std::pair{0.45, 8.34}, {0.5, 9.66}, {0.55, 11.36}})
    expect_value(fmt::format("compact_tension(6, 4 * {}, 4, 3)", share), factor, 0.001);
  // The finite elements of Raju and Newman (1979), at the surface and the deepest point.
  for (const auto& [aspect, depth, surface, deepest] :
       std::vector<std::array<double, 4>>{{1, 0.2, 1.174, 1.049},
                                          {1, 0.8, 1.464, 1.107},
                                          {0.2, 0.2, 0.617, 1.173},
                                          {0.2, 0.4, 0.724, 1.359},
                                          {0.2, 0.6, 0.899, 1.642}}) {
    for (const auto& [angle, factor] : {std::pair{"0", surface}, {"pi / 2", deepest}}) {
      const std::string formula = fmt::format(
          "surface_crack(1, {0}, {0} / {1}, 1, 1e6, {2}) / sqrt(pi * {0} / (1 + 1.464 * {1}^1.65))",
          depth, aspect, angle);
      EXPECT_NEAR(folded(formula), factor, 0.05 * std::max(surface, deepest)) << formula;
    }
  }
  // A small deep crack is near Irwin's ellipse, where E(k) = 1.2111 for axes of 2 to 1.
  expect_value("surface_crack(1, 2, 1, 1e6, 1e9, pi / 2)", std::sqrt(std::numbers::pi / 2) / 1.2111,
               0.03);
  expect_value("surface_crack(1, 1, 1, 2, 4, pi / 2) / surface_crack(1, 1, 1, 2, 1e9, pi / 2)",
               1.0849, 1e-4);
}

TEST(Library, GrowthLawsAndDetectionHaveTheirDefiningValues) {
  expect_value("paris(10, 6.89e-12, 3)", 6.89e-9, 1e-12);
  expect_value("walker(10, 0.75, 1e-11, 3, 0.5)", 8e-8, 1e-12);
  expect_value("forman(10, 0.5, 7.13e-9, 2.7, 71.3)", 7.13e-9 * 501.187 / 25.65, 1e-6);
  expect_value("newman_closure(0, 2, 0.3)", 0.32566, 1e-4);
  expect_value("newman_closure(-1, 2, 0.3)", 0.32566 - 0.0819, 1e-4);
  expect_value("newman_closure(0.9, 2, 0.3)", 0.9, 1e-3);
  expect_value("nasgro(8, 0.5, 1e-10, 3, 0.5, 2, 6, 32, 0.75)", 1e-10 * 64 * 0.5 * 4, 1e-12);
  expect_value("lognormal_pod(2, 2, 6)", 0.5, 1e-12);
  expect_value("lognormal_pod(6, 2, 6)", 0.9, 1e-12);
  EXPECT_EQ(folded("lognormal_pod(0, 2, 6)"), 0);
}

/// The values of the R package pipenostics; the first are for the examples of ASME B31G-1991, in
/// psi. Its modified method has a flow stress of 57.2 ksi there, and ours one of 62.
TEST(Library, BurstPressuresHaveTheirPublishedValues) {
  expect_value("b31g(30, 0.438, 52000, 0.1, 7.5)", 1526.4724, 1e-6);
  expect_value("b31g(20, 0.25, 35000, 0.18, 10)", 566.4437, 1e-6);
  expect_value("b31g(24, 0.432, 52000, 0.13, 30)", 1439.5333, 1e-6);
  expect_value("modified_b31g(30, 0.438, 52000 / 145.038, 0.1, 7.5) * 145.038",
               1498.8988 * 62 / 57.2, 1e-4);
  expect_value("modified_b31g(24, 0.432, 52000 / 145.038, 0.13, 30) * 145.038",
               1599.8124 * 62 / 57.2, 1e-4);
  expect_value("dnv_rp_f101(812.8, 19.1, 530.9, 13.4, 203.2)", 15.8663, 1e-5);
  expect_value("dnv_rp_f101(219, 14.5, 455.1, 9, 200)", 34.0118, 1e-5);
}

TEST(Library, SaysWhereItIsOutOfRange) {
  EXPECT_THAT(refusal([] { folded("compact_tension(1, 4, 40, 10)"); }),
              HasSubstr("outside its range, a >= 0.2 * width"));
  const auto pipe = [](const std::string& rest) {
    return limit_state("variables.d = { law = 'uniform', lower = 5, upper = 9 }\n" + rest);
  };
  EXPECT_THAT(fault_of(pipe("g = 'b31g(762, 10, 290, d, 200) - 1'")),
              HasSubstr("extrapolate = [\"b31g\"]"));
  EXPECT_EQ(fault_of(pipe("g = 'b31g(762, 10, 290, d, 200) - 1'\nextrapolate = ['b31g']")),
            "(it ran)");
  const Result leak_first =
      simulate(pipe("g = 'min(8 - d, b31g(762, 10, 290, d, 200) - 1)'"), {.paths = 20'000});
  EXPECT_TRUE(is_consistent(leak_first.curve[0].failure_probability, 0.25));
}

TEST(Library, FormansLawIsFollowedToItsPole) {
  // K = a, so that dN = (10 - a) / a^2 da.
  const Study study =
      pdmp("state.a = 1\nderivative.a = 'forman(a, 0, 1, 2, 10)'\nfailure = 'a >= 10'");
  EXPECT_NEAR(exit_time_of(study), 9 - std::log(10), 1e-6);
}

TEST(Library, EachFunctionStatesItsSourceUnitsAndRangeAndIsInTheManual) {
  const std::string page = contents(examples / "../docs/reference/library-functions.md");
  const std::string_view library = detail::function_library();
  int functions = 0;
  for (std::size_t at = library.find("\n[\""); at != std::string_view::npos; ++functions) {
    const std::size_t next = library.find("\n[\"", at + 1);
    const std::string entry(library.substr(at + 3, next - at));
    EXPECT_THAT(page, HasSubstr(entry.substr(0, entry.find('"'))));
    EXPECT_THAT(entry, testing::AllOf(HasSubstr("\nsource = "), HasSubstr("\nunits = "),
                                      HasSubstr("\nrange = ")));
    at = next;
  }
  EXPECT_EQ(functions, 13);
}

}  // namespace

}  // namespace patina::test

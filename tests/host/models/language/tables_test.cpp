// Tables: their values, their knots in flows and events, their ranges, and their files.
#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <random>

#include "host/formula/frame.hpp"
#include "host/formula/tables.hpp"
#include "host/formula/tape.hpp"
#include "host/study/study.hpp"
#include "patina/reliability.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

TEST(Tables, InterpolateAndGoOnAsAsked) {
  struct Reading {
    const char* keys;
    double x, y;
  };
  for (const auto& [keys, x, y] :
       std::vector<Reading>{{"interpolation = 'linear'", 3, 10},
                            {"interpolation = 'step'", 2, 4},
                            {"interpolation = 'step'", 3.99, 4},
                            {"interpolation = 'step'", 4, 16},
                            {"interpolation = 'log-x'", std::sqrt(8.0), 10},
                            {"interpolation = 'log-y'", 3, 8},
                            {"interpolation = 'log-log'", 3, 9},
                            {"outside = 'hold'", 9, 16},
                            {"outside = 'hold', interpolation = 'log-log'", -2, 1},
                            {"outside = 'extend'", 5, 22},
                            {"outside = 'extend'", 0, -2},
                            {"outside = 'extend', interpolation = 'log-log'", 10, 100},
                            {"outside = 'repeat'", 9, 10},
                            {"outside = 'repeat', interpolation = 'step'", -2, 1}}) {
    const std::string model = fmt::format(
        "state = {{ x = 'uniform({0}, {0})', z = 0 }}\njump = [{{ at = 0.5, set.z = '{0}' }}]\n"
        "tables.f = {{ x = [1, 2, 4], y = [1, 4, 16], {1} }}",
        x, keys);
    const auto means = means_at("1", model, fmt::format("'f(z)', 'f({})'", x), 2);
    EXPECT_TRUE(covers(means[0], y, 1e-6 * std::abs(y))) << keys;
    EXPECT_TRUE(covers(means[1], y, 1e-6 * std::abs(y))) << keys;
  }
}

TEST(Tables, BoundsHoldEveryKnotAndLookUpsTakeTheLogarithm) {
  using namespace detail::formula;
  std::mt19937_64 random{1};
  std::uniform_real_distribution<double> share;
  std::vector<std::size_t> costs;
  for (const std::size_t size : {2UL, 7UL, 64UL, 1000UL, 100'000UL}) {
    std::vector<double> xs, ys;
    while (xs.size() < size)
      xs.push_back(static_cast<double>(xs.size()) + share(random) / 2), ys.push_back(share(random));
    Graph graph;
    const auto line = detail::line_through(xs, ys);
    const TableRows rows(graph.on_line(line, graph.input(0)));
    const Band band = rows.bounds({graph.input(0), graph.input(1)});
    const Expr value = rows.value_at(graph.input(0));
    const std::array results{value, band.low, band.high};
    const Tape tape(results);
    costs.push_back(ancestry({&value, 1}).size());
    for (int i = 0; i < 300; ++i) {
      const double from = share(random) * static_cast<double>(size + 2) - 1,
                   to = from + std::pow(300, share(random)) - 1;
      const std::vector<double> found = tape(std::array{from, to});
      std::vector inside{(*line)(from), (*line)(to)};
      for (auto x = std::ranges::upper_bound(xs, from); x != xs.end() && *x <= to; ++x)
        inside.push_back((*line)(*x));
      EXPECT_NEAR(found[0], inside[0], 1e-12);
      EXPECT_LE(found[1], std::ranges::min(inside));
      EXPECT_GE(found[2], std::ranges::max(inside));
      EXPECT_TRUE(inside.size() > 3 || found[2] == std::ranges::max(inside));
    }
  }
  EXPECT_LT(costs.back(), 2 * costs[3]);
}

const std::string spike =
    "tables.f = { x = [0, 500, 500.001, 500.002, 1000], y = [0, 0, 1000, 0, 0] }\n";

TEST(Tables, ANarrowSpikeIsSeenByFlowsConditionsAndRates) {
  const auto life = [](const std::string& model) {
    return exit_time_of(pdmp(spike + model, "horizon = 1000"));
  };
  EXPECT_NEAR(life("state.y = 0\nderivative.y = 'f(t) + 0.001'\nfailure = 'y >= 1.7'"), 700, 1e-5);
  EXPECT_NEAR(life("state = { x = 0, y = 0 }\nderivative = { x = '1e-3 * (1000 - x)', y = 'f(x)' "
                   "}\nfailure = 'y >= 1'"),
              1000 * std::log(1000 / 499.999), 1e-5);
  EXPECT_NEAR(life("state.y = 0\nfailure = 'f(t) >= 900'"), 500.0009, 1e-8);
  EXPECT_NEAR(life("state.y = 1000\nderivative.y = -2\nfailure = 'f(y) >= 500'"),
              (1000 - 500.0015) / 2, 1e-8);
  EXPECT_TRUE(is_consistent(
      means_at("1000", spike + "state.n = 0\njump = [{ rate = '3 * f(t)', set.n = 'n + 1' }]",
               "'n'")[0],
      3));
}

TEST(Tables, ARepeatedStepTableDrivesAFlowAndARate) {
  const auto means = means_at("100", R"toml(
    tables.season = { x = [0, 1, 4], y = [3, 1, 99], interpolation = 'step', outside = 'repeat' }
    state = { y = 0, n = 0, wet = 0 }
    derivative.y = 'season(t)'
    jump = [{ rate = '0.1 * season(t)', set.n = 'n + 1' }, { upon = 'season(t) == 3', set.wet = 'wet + 1' }])toml",
                              "'y', 'n', 'wet'", 2000);
  EXPECT_TRUE(is_consistent(means[0], 150, 1e-4));
  EXPECT_TRUE(is_consistent(means[1], 15));
  EXPECT_EQ(means[2].value, 25);  // the last turn is at the horizon itself
}

TEST(Tables, ServeLimitStatesByEveryMethod) {
  const Study study = limit_state(R"toml(
    g = '1.2 - f(X)'
    tables.f = { x = [0, 1, 2], y = [1, 1.1, 1.4] }
    variables.X = { law = 'uniform', lower = 0, upper = 2 })toml");
  EXPECT_TRUE(
      is_consistent(simulate(study, {.paths = 100'000}).curve[0].failure_probability, 1.0 / 3));
  EXPECT_NEAR(solve_reliability(study).curve[0].failure_probability.value, 1.0 / 3, 1e-6);
}

TEST(Tables, MayEndWhereThePathDoesButNotBefore) {
  const auto growing = [](const std::string& rest) {
    return pdmp("tables.f = { x = [0, 10, 20], y = [1, 1, 2] }\nstate.a = 0\n" + rest,
                "horizon = 100\ntimes = [100]");
  };
  for (const Precision precision : {Precision::float32, Precision::float64})
    EXPECT_NEAR(exit_time_of(growing("derivative.a = 'f(a)'\nfailure = 'a >= 20'"), precision),
                10 + 10 * std::log(2), 1e-4);
  EXPECT_NEAR(exit_time_of(growing("derivative.a = 'if(a < 20, f(a), 5)'\nfailure = 'a >= 25'")),
              11 + 10 * std::log(2), 1e-4);
  EXPECT_EQ(exit_time_of(growing(
                "failure = { a = 'f(a) >= 2', b = 'a > 22' }\njump = [{ at = 3, set.a = 30 }]")),
            3);
  for (const char* rest :
       {"derivative.a = 'f(a)'\nfailure = 'a >= 21'", "derivative.a = 1\nfailure = 'f(a) >= 3'",
        "derivative.a = 1\njump = [{ rate = '1e-9 * f(a)' }]",
        "jump = [{ every = 1, set.a = 'a + 9 * f(a)' }]",
        "failure = 'f(a) >= 2'\njump = [{ at = 3, set.a = 30 }]"})
    EXPECT_THAT(fault_of(growing(rest)),
                HasSubstr("reads the table f outside its range, 0 to 20, at "))
        << rest;
  const Study beyond = limit_state(
      "g = '9 - X - f(X)'\ntables.f = { x = [0, 1], y = [0, 1] }\nvariables.X = { law = 'normal', "
      "mean = 0.5, sd = 2 }");
  EXPECT_THAT(fault_of(beyond), HasSubstr("outside its range"));
  EXPECT_THAT(solve_reliability(beyond).warnings,
              testing::Contains(HasSubstr("at the design point, g reads the table f")));
}

TEST(Tables, MistakesAreNamed) {
  for (const auto& [keys, message] : std::vector<std::pair<const char*, const char*>>{
           {"x = [0, 20, 10], y = [1, 2, 3]",
            "increasing order of x.\n    x = [0, 20, 10]\n                ^"},
           {"x = [0, 1, 1], y = [1, 2, 3]", "Give each x once"},
           {"x = [0, 1], y = [1, 2, 3]", "x has 2 values, and y has 3"},
           {"x = [0], y = [1]", "Give from 2 to 100000"},
           {"x = [0, 9], y = [1, 2], interpolation = 'log-log'", "x has no logarithm"},
           {"x = [0, 9], y = [1, 2], outside = 'holds'", "Did you mean \"hold\""},
           {"x = [0, 4], y = [1, 2]", "outside its range, 0 to 4, at 5. Add points"},
           {"file = 'no such table.csv'", "model.tables.f.file: no such table.csv"}}) {
    EXPECT_THAT(refusal([&, own = keys] {
                  pdmp(fmt::format("state.a = 'f(5)'\ntables.f = {{ {} }}", own), "horizon = 1");
                }),
                HasSubstr(message));
  }
}

TEST(Tables, AFileIsReadBesideTheStudyAndIsPartOfIt) {
  const Folder folder;
  const auto study_with = [&](const std::string& keys) {
    return folder.write("study.toml",
                        "format = 1\n[model]\nkind = 'pdmp'\nstate.a = 0\nderivative.a = 'f(a)'\n"
                        "failure = 'a >= 2'\ntables.f = { " +
                            keys + " }\n[output]\ntimes = [1]");
  };
  const auto fingerprint = [&](const std::string& text, const std::string& keys = "") {
    folder.write("f.csv", text);
    return fingerprint_of(Study::read(study_with("file = 'f.csv'" + keys)).data());
  };
  const auto inlined =
      fingerprint_of(Study::read(study_with("x = [0, 1.5, 2], y = [1, 2, 4]")).data());
  for (const char* text : {"0,1\n1.5,2\n2,4",
                           "\xEF\xBB\xBF"
                           "a (mm);Y\r\n0;1\r\n1,5;2\r\n2;4\r\n",
                           "# a note\ny\tx\n4\t2\n2\t1.5\n1\t0\n", ",a,Y\n0,0,1\n1,1.5,2\n2,2,4\n",
                           "Factors\na,Y,note\n0,1,first\n1.5,2\n2,4\nFrom a handbook\n"})
    EXPECT_EQ(fingerprint(text), inlined) << text;
  EXPECT_EQ(fingerprint("k,Y,a\n7,1,0\n7,2,1.5\n7,4,2", ", x = 'a', y = 'Y'"), inlined);
  EXPECT_THAT(refusal([&] { fingerprint("k,Y,a\n7,1,0\n7,2,1.5"); }),
              HasSubstr("name them by their headings"));
  EXPECT_THAT(refusal([&] { fingerprint("a,Y\n0,1\n3,2\n2,4"); }),
              HasSubstr("f.csv:4: x: \"2\" is out of order"));
  EXPECT_THAT(refusal([&] { fingerprint("a,Y\n0,one\n1,2\n2,4"); }),
              HasSubstr("f.csv:2: y: \"one\""));
  EXPECT_NE(fingerprint("0,1\n1.5,2\n2,5"), inlined);

  const std::string study = folder / "study.toml";
  EXPECT_EQ(
      run_patina({"simulate", study, "--json"}).json()["study"]["model"]["tables"]["f"]["y"][2], 5);
  EXPECT_THAT(run_patina({"simulate", study, "--csv", folder / "f.csv"}).err,
              HasSubstr("an input, which would be lost"));
}

}  // namespace

}  // namespace patina::test

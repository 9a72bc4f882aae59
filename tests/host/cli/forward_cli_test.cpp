// What a user is told by the solver of the forward equation.
#include <gmock/gmock.h>

#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

class ForwardCommand : public testing::Test {
 protected:
  std::string written(const std::string& model) const {
    return folder.write(
        "own.toml",
        "format = 1\noutput = { horizon = 3, times = [2] }\n[model]\nkind = 'pdmp'\n" + model);
  }

  Folder folder;
  const std::string four_quantities = R"toml(
    state = { x = 'uniform(0, 1)', a = 'uniform(1, 2)', b = 'uniform(1, 2)', c = 'uniform(1, 2)', idle = 'uniform(0, 1)' }
    derivative.x = 'a + b * sin(c * x)^2'
    failure = 'x >= 5')toml";
};

TEST_F(ForwardCommand, NamesTheQuantitiesOfTooLargeAModel) {
  const Outcome outcome = run_patina({"solve", written(four_quantities), "--method", "pde"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("differ among its paths at once: a, b, c, x."));
  EXPECT_THAT(outcome.err, HasSubstr("--method quantization"));
}

TEST_F(ForwardCommand, NamesTheVariablesOfTooManyModes) {
  const Outcome outcome = run_patina({"solve", written(R"toml(
    failure = 'sum(part.down) >= 19'
    [model.components.part]
    count = 20
    state.down = 0
    jump = [{ rate = '1 + index', set.down = '1 - down' }])toml"),
                                      "--method", "pde"});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(outcome.err, HasSubstr("over 100,000 modes, in part.down (20 units)"));
}

TEST_F(ForwardCommand, CompareSaysWhetherItsCheckIsIndependent) {
  const auto compared = [&](const std::string& model, const Words& more) {
    Words words{"compare", written(model), "--paths", "1e4", "--points", "20"};
    words.insert(words.end(), more.begin(), more.end());
    return run_patina(words);
  };
  const Outcome large = compared(four_quantities, {});
  EXPECT_EQ(large.status, 0);
  EXPECT_THAT(large.out + large.err, HasSubstr("not independent of the engine's stepping"));
  EXPECT_EQ(compared(four_quantities, {"--json"}).json()["independent"], false);

  const auto small = compared(edited(four_quantities, "c * x", "x"), {"--json"}).json();
  EXPECT_EQ(small["independent"], true);
  EXPECT_EQ(small["results"][1]["method"], "quantization");
  EXPECT_EQ(small["results"][2]["method"], "pde");
}

TEST_F(ForwardCommand, SaysThatAFormulaHasNoValue) {
  const Outcome outcome = run_patina({"solve", written(R"toml(
    state.x = 'uniform(0, 1)'
    failure = 'x > 5'
    jump = [{ at = 1, set.x = 'sqrt(x - 0.25)' }])toml"),
                                      "--method", "pde"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, testing::AllOf(HasSubstr("model.jump: "), HasSubstr("about 0.25")));
}

TEST_F(ForwardCommand, ReportsItsConvergenceAndTheMovingLaw) {
  const std::string page = folder / "page.html";
  const Outcome outcome = run_patina({"solve", examples / "tank.toml", "--method", "pde",
                                      "--tolerance", "0.01", "--report", page});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, HasSubstr("overheating"));
  EXPECT_THAT(contents(page), testing::AllOf(HasSubstr("The law of h"), HasSubstr("The law of q"),
                                             HasSubstr("Convergence")));
}

}  // namespace
}  // namespace patina::test

// What a user is told about a model from formulas.
#include <gmock/gmock.h>

#include <regex>

#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

class OwnModel : public testing::Test {
 protected:
  std::string written(const std::string& model) const {
    return folder.write(
        "own.toml",
        "format = 1\noutput = { horizon = 20, times = [5] }\n[model]\nkind = 'pdmp'\n" + model);
  }

  Folder folder;
};

TEST_F(OwnModel, AMistakeIsShownInPlace) {
  const Outcome outcome =
      run_patina({"simulate", written("state.level = 0\nfailure.full = 'levle >= 1'")});
  EXPECT_EQ(outcome.status, 2);
  EXPECT_THAT(
      outcome.err,
      HasSubstr("own.toml:6: model.failure.full: \"levle\" is not known. Did you mean \"level\"?"));
  EXPECT_THAT(outcome.err, testing::EndsWith("\n    levle >= 1\n    ^\n"));
}

TEST_F(OwnModel, IsRefusedWithTheReason) {
  for (const auto& [model, reason] : std::vector<std::pair<std::string, std::string>>{
           {"state.t = 0", "t is the time"},
           {"state.'a b' = 0", "could not use this name"},
           {"state = { a = 'b', b = 'a' }", "circle"},
           {"state.y = 0\nparameters = { a = 'b', b = 'a + 1' }", "by means of itself"},
           {"state.y = 0\nparameters.a = { law = 'normal', mean = 0, sd = 1 }",
            "a law cannot stand here"},
           {"state.y = 'normal(0, -1)'", "has no value"},
           {"state.y = 0\nderivative.z = '1'", "The choices here are: y."},
           {"state.y = 0\nderivative.y = '1'\nflow.y = 'y + s'", "Keep one"},
           {"state.y = 0\nderivative.y = '1'\nfailure = 'y - 1'", "not a condition"},
           {"state.y = 0\nderivative.y = '1'\nfailure = 'y == 1'", "equality"},
           {"state.y = 0\njump = [{ set.y = 1 }]", "exactly one cause"},
           {"state.y = 0\njump = [{ rate = -1 }]", "is negative"},
           {"state.y = 0\njump = [{ every = 'y' }]", "not a constant"},
           {"state.y = 0\ntolerance = 1", "out of range"},
           {"state.y = 0\nmax_jumps = 10\njump = [{ rate = 100 }]", "after 10 jumps"},
           {"state.y = 1\nmax_steps = 100\nderivative.y = 'sin(t) - 1e6 * y'\nfailure = 'y > 2'",
            "100 steps"}}) {
    const Outcome outcome = run_patina({"simulate", written(model), "--paths", "100"});
    EXPECT_EQ(outcome.status, 2) << model;
    EXPECT_THAT(outcome.err, HasSubstr(reason)) << model;
  }
  EXPECT_THAT(refusal([] { pdmp("state.y = 0"); }), HasSubstr("output.horizon"));
  EXPECT_THAT(refusal([] { pdmp("state.y = 0\nfailure = 'y > 1'"); }), HasSubstr("never fails"));
  EXPECT_THAT(
      run_patina({"maintain", written("state.y = 0\n[maintenance]\nreward = [[0, 1]]")}).err,
      HasSubstr("names no damage"));
}

TEST_F(OwnModel, AFaultNamesItsFormulaPathAndStateAndCanBeReplayed) {
  const std::string start = "state = { x = 'uniform(0, 1)', y = 0 }\nfailure = 't >= 9'\n";
  for (const auto& [model, fault] : std::vector<std::pair<std::string, std::string>>{
           {"jump = [{ rate = 'x - 1e-4' }]", "model.jump.rate: \"x - 1e-4\" is a negative rate"},
           {"jump = [{ rate = 'min(1e5 * x - t, 1)' }]", "is a negative rate"},
           {"derivative.y = 'sqrt(1e5 * x - t)'",
            "model.derivative.y: \"sqrt(1e5 * x - t)\" is not a number"},
           {"flow.y = 'y + s * log(1e5 * x - t)'", "model.flow.y"},
           {"jump = [{ when = 'log(1e5 * x - t) > 99' }]", "model.jump.when"},
           {"jump = [{ rate = 1, set.y = 'sqrt(x - 1e-4)' }]", "model.jump.set.y"}}) {
    const std::string study = written(start + model);
    const Outcome run = run_patina({"simulate", study, "--paths", "2e5", "--seed", "7"});
    EXPECT_EQ(run.status, 1) << model;
    EXPECT_THAT(run.err, HasSubstr(fault));
    std::smatch path;
    ASSERT_TRUE(std::regex_search(run.err, path,
                                  std::regex(R"(on path (\d+), where t = .*, x = .*e-05, y = )")))
        << run.err;
    EXPECT_THAT(run.err, HasSubstr("--seed 7 --first-path " + path.str(1) + " --paths 1"));

    const Outcome replay =
        run_patina({"simulate", study, "--seed", "7", "--first-path", path.str(1), "--paths", "1",
                    "--trajectories", folder / "path.csv"});
    EXPECT_EQ(replay.err, run.err);
    EXPECT_THAT(contents(folder / "path.csv"),
                testing::AllOf(testing::StartsWith("path,time,x,y,event,format\n"),
                               testing::EndsWith(",fault,1\n")));
  }
}

TEST_F(OwnModel, ATrajectoryEndsAtItsExitTime) {
  for (const char* name : {"tank.toml", "corrosion-formulas.toml"}) {
    run_patina({"simulate", examples / name, "--paths", "10", "--exit-times", folder / "times",
                "--trajectories", folder / "path"});
    const std::string times = contents(folder / "times"), paths = contents(folder / "path");
    const std::regex failure(R"(\n(\d,[0-9.]+,)failure)");
    int failures = 0;
    for (std::sregex_iterator row(times.begin(), times.end(), failure);
         row != std::sregex_iterator(); ++row, ++failures)
      EXPECT_THAT(paths, testing::ContainsRegex("\n" + row->str(1) + "[^\n]*,failure,1\n"));
    EXPECT_GT(failures, 0);
  }
}

TEST_F(OwnModel, TheJsonHasModesStatesAndDefaults) {
  const auto json =
      run_patina({"simulate", examples / "poisson.toml", "--paths", "1000", "--json"}).json();
  EXPECT_EQ(json["results"][0]["failure_modes"]["overflow"]["value"], 1);
  EXPECT_EQ(json["results"][0]["states"]["y"][1]["time"], 4.5);
  EXPECT_EQ(json["study"]["model"]["tolerance"], 1e-6);
  EXPECT_EQ(json["study"]["model"]["jump"][0]["set"]["y"], "y + 1");
}

}  // namespace
}  // namespace patina::test

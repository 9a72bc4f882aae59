// The commands on limit states, as a user runs them.
#include "tests/support/formulas.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

TEST(Reliability, CompareShowsTheGapsOfApproximationsAndStillAgrees) {
  const Outcome outcome =
      run_patina({"compare", examples / "pipeline.toml", "--paths", "1e6", "--json"});
  EXPECT_EQ(outcome.status, 0);
  const nlohmann::json json = outcome.json();
  EXPECT_EQ(json["verdict"], "agree");
  EXPECT_TRUE(std::ranges::any_of(
      json["gaps"], [](const auto& gap) { return gap["method"] == "cornell" && !gap["agrees"]; }));
  const nlohmann::json& first = json["results"][0]["failure_probability"][0];
  EXPECT_TRUE(is_consistent(
      Estimate{first["mean_residual_life"], first["mean_residual_life_error"]}, 98.67, 0.02));
  EXPECT_TRUE(json["results"][3]["failure_probability"][1]["error"].is_null());
  EXPECT_THAT(outcome.err, testing::HasSubstr("depend on the horizon"));
}

TEST(Reliability, AutoSaysWhatItChose) {
  const Outcome outcome = run_patina(
      {"simulate", examples / "pipeline.toml", "--method", "auto", "--target-error", "0.05"});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, testing::ContainsRegex("importance.*evaluations"));
  EXPECT_THAT(outcome.out, testing::HasSubstr("chosen because"));
}

TEST(Reliability, WhatDoesNotApplyOrConvergeHasItsStatus) {
  const std::string pipeline = examples / "pipeline.toml", tank = examples / "tank.toml";
  EXPECT_EQ(run_patina({"solve", pipeline, "--method", "form", "--max-iterations", "1"}).status, 1);
  for (const std::vector<std::string>& arguments : std::vector<std::vector<std::string>>{
           {"solve", tank, "--method", "form"},
           {"solve", pipeline, "--method", "form", "--time-step", "1"},
           {"solve", pipeline, "--method", "form", "--vtk", "-"},
           {"solve", examples / "plate.toml", "--method", "pde"},
           {"simulate", tank, "--method", "directional"},
           {"simulate", pipeline, "--method", "sobol", "--exit-times", "-"},
           {"simulate", pipeline, "--method", "stratified", "--paths", "10"}})
    EXPECT_EQ(run_patina(arguments).status, 2) << arguments.back();
}

}  // namespace
}  // namespace patina::test

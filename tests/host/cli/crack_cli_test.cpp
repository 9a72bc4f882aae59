#include <gmock/gmock.h>

#include "tests/support/files.hpp"
#include "tests/support/program.hpp"

namespace patina::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;
class CrackProgram : public testing::Test {
 protected:
  Outcome on_table(const std::string& command, Words more) const {
    more.insert(more.begin(), {command, table, "--stress-range", "48.28", "--width", "152.4"});
    return run_patina(more);
  }

  static Outcome predict(const std::string& inspections, Words more) {
    more.insert(more.begin(), {"predict", examples / "crack.toml", "--inspections", inspections});
    return run_patina(more);
  }

  Folder folder;
  std::string table = folder.write("tests \"1\"\n\xFF.csv",
                                   edited(contents(examples / "specimens.csv"), ",S1,", ",=S1,"));
};

TEST_F(CrackProgram, FitsAStudyThatSimulateTakes) {
  const Outcome fit =
      on_table("fit", {"--output", folder / "fit.toml", "--csv", folder / "fits.csv", "--json"});
  ASSERT_EQ(fit.status, 0) << fit.err;
  EXPECT_THAT(fit.err, HasSubstr("12 specimens; length from \"length (mm)\" in mm"));
  auto json = fit.json();
  EXPECT_EQ(json["format"], 1);
  EXPECT_EQ(json["fits"].size(), 12);
  EXPECT_EQ(json["fits"][0]["specimen"], "=S1");
  EXPECT_THAT(contents(folder / "fits.csv"),
              AllOf(StartsWith("specimen,readings,rms_residual,m1,"), HasSubstr("\n'=S1,54,")));

  const Outcome simulation =
      run_patina({"simulate", folder / "fit.toml", "--paths", "1e6", "--json"});
  EXPECT_EQ(simulation.err, "");
  EXPECT_EQ(simulation.json()["study"], json["study"]);
  EXPECT_EQ(simulation.json()["results"][0]["mean_exit_time"],
            json["results"][0]["mean_exit_time"]);
}

TEST_F(CrackProgram, OffersTheExponentialModel) {
  const Outcome fit = on_table("fit", {"--model", "exponential", "--modes", "2", "--json"});
  auto modes = fit.json()["study"]["model"]["mode"];
  ASSERT_EQ(modes.size(), 2);
  EXPECT_EQ(modes[0]["jumps"].front()["from"], 0);
  EXPECT_EQ(modes[0]["jumps"].front()["rate"], modes[0]["jumps"].back()["rate"]);
}

TEST_F(CrackProgram, LosesNoFile) {
  const std::string before = contents(table);
  EXPECT_EQ(on_table("fit", {"--output", table}).status, 2);
  const std::string study = folder.write("kept.toml", "kept");
  EXPECT_EQ(on_table("fit", {"--output", study, "--critical-length", "80"}).status, 2);
  EXPECT_EQ(contents(table), before);
  EXPECT_EQ(contents(study), "kept");
  EXPECT_EQ(folder.size(), 2);
}

TEST_F(CrackProgram, Predicts) {
  const Outcome outcome = predict(examples / "inspections.csv",
                                  {"--bundle", folder / "bundle.csv", "--curves", "3", "--json"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  auto result = outcome.json()["results"][0];
  EXPECT_EQ(result["method"], "bayesian");
  EXPECT_EQ(result["explained"], true);
  EXPECT_EQ(result["last_reading"]["cycles"], 120'000);
  EXPECT_DOUBLE_EQ(result["quantiles"][3]["value"],
                   120'000 + result["remaining_life"][3]["value"].get<double>());
  EXPECT_LT(result["next_inspection"]["value"], result["quantiles"][0]["value"]);
  EXPECT_LT(result["failure_probability"].front()["value"], 0.01);
  EXPECT_GT(result["failure_probability"].back()["value"], 0.99);
  EXPECT_EQ(result["bundle"]["cycles"].size(), 3);
  EXPECT_THAT(contents(folder / "bundle.csv"),
              AllOf(StartsWith("curve,cycles,length,format\n0,"), testing::EndsWith(",49.8,1\n")));
}

TEST_F(CrackProgram, WarnsOfReadingsThatItCannotExplain) {
  const Outcome outcome =
      predict(folder.write("fast.csv", "cycles,length\n10000,12\n20000,18\n"), {});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.err, HasSubstr("warning: the model does not explain the readings"));
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr("DOES NOT EXPLAIN"), testing::Not(HasSubstr("inspect again"))));
}

TEST_F(CrackProgram, AsksWhichCrackIsMeant) {
  EXPECT_THAT(predict(table, {}).err, HasSubstr("Name one with --specimen"));
  EXPECT_THAT(predict(table, {"--specimen", "S2"}).err, HasSubstr("give --observed"));
  EXPECT_THAT(
      predict(table, {"--specimen", "S2", "--observed", "5", "--updating", "forced-jump"}).out,
      HasSubstr("forced-jump updating on 5 readings"));
}

TEST_F(CrackProgram, CrossValidates) {
  const Outcome outcome =
      on_table("crossvalidate", {"--observed", "5", "--json", "--csv", folder / "scores.csv"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  auto results = outcome.json()["results"];
  EXPECT_EQ(results[0]["method"], "bayesian");
  EXPECT_EQ(results[1]["method"], "regression");
  for (auto& result : results) {
    for (const char* key :
         {"crps", "coverage_90", "inside_bundle", "distance_below_1", "final_inside_bundle"}) {
      EXPECT_TRUE(result[key].is_number()) << key;
    }
  }
  EXPECT_EQ(std::ranges::count(contents(folder / "scores.csv"), '\n'), 25);
}

}  // namespace
}  // namespace patina::test

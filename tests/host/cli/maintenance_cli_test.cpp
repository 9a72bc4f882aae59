#include <gmock/gmock.h>

#include "patina/patina.hpp"
#include "tests/support/files.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

class Maintain : public testing::Test {
 protected:
  Outcome advise(const std::string& state) const {
    return run_patina({"advise", study, rule, "--state", state});
  }

  std::string variant(const std::string& from, const std::string& to) const {
    return folder.write("variant.toml", edited(contents(study), from, to));
  }

  static void expect_refusal(const std::vector<std::string>& words, const std::string& reason) {
    const Outcome outcome = run_patina(words);
    EXPECT_EQ(outcome.status, 2) << reason;
    EXPECT_THAT(outcome.err, HasSubstr(reason));
    EXPECT_EQ(outcome.out, "");
  }

  Folder folder;
  fs::path stored = examples / "../tests/data";
  std::string study = stored / "wet-and-dry.toml";
  std::string grids = stored / "format-1.grids";
  std::string rule = stored / "format-1.rule";
};

TEST_F(Maintain, SavedGridsGiveTheDigitsOfFreshOnesForAnotherReward) {
  ASSERT_EQ(run_patina({"maintain", study, "--points", "8", "--paths", "100", "--threads", "1",
                        "--save-grids", folder / "saved"})
                .status,
            0);
  const std::string other = variant("max_jumps = 40", "discount_rate = 0.1");
  auto reused =
      run_patina({"maintain", other, "--paths", "1e4", "--grids", folder / "saved", "--json"})
          .json();
  auto fresh = run_patina({"maintain", other, "--paths", "1e4", "--points", "8", "--json"}).json();
  reused["results"][0].erase("seconds"), fresh["results"][0].erase("seconds");
  EXPECT_EQ(reused, fresh);
  EXPECT_GT(fresh["results"][0]["gain_over_fixed_date"]["value"], 0.1);
}

TEST_F(Maintain, OpensGridsOfFormat1AndWritesARuleAndTheDates) {
  const Outcome outcome = run_patina({"maintain", study, "--grids", grids, "--paths", "1e4",
                                      "--save-rule", folder / "rule", "--csv", folder / "a.csv"});
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_THAT(outcome.out, testing::ContainsRegex("what the rule earns +3.000"));
  EXPECT_THAT(contents(folder / "a.csv"), testing::StartsWith("time,intervention_probability,"));
  const auto advice = run_patina({"advise", study, folder / "rule", "--json", "--state",
                                  "environment=wet", "loss=1", "rate=0.5"})
                          .json()["results"][0];
  EXPECT_NEAR(advice["delay"], 1, 1e-6);
  EXPECT_NEAR(advice["damage"], 1.5, 1e-6);
}

TEST_F(Maintain, ARuleOfFormat1Answers) {
  EXPECT_EQ(advise("environment=wet, loss=0.25, rate=0.5").out,
            "Intervene in 2.5 d unless the environment changes first. By then the loss is 1.5.\n");
  EXPECT_EQ(advise("environment=wet,loss=1.6,rate=0.5").out, "Intervene now.\n");
  EXPECT_EQ(advise("environment=wet,loss=0.25,rate=0.5,jumps=40").out, "Intervene now.\n");
  const Outcome dry = advise("environment=dry, indoors,loss=0.25,rate=0");
  EXPECT_EQ(dry.out, "Do not intervene before the environment changes.\n");
  EXPECT_EQ(dry.err, "");
  EXPECT_THAT(advise("environment=wet,loss=1,rate=50").err, HasSubstr("Check its rate"));
}

TEST_F(Maintain, RefusesAStateThatCannotBe) {
  for (const auto& [state, reason] : std::vector<std::pair<std::string, std::string>>{
           {"environment=wet,loss=1", "rate: is missing"},
           {"environment=wett,loss=1,rate=1", "Did you mean \"wet\"?"},
           {"environment=wet,los=1,rate=1", "Did you mean \"loss\"?"},
           {"environment=wet,loss=2,rate=1", "already failed"},
           {"environment=wet,loss=-1,rate=1", "is below 0"},
           {"environment=wet,loss=0,5,rate=1", "\"0,5\" is not a number"},
           {"environment=wet,loss=1,loss=1", "given twice"},
           {"environment=wet,loss=1,rate=1,jumps=1.5", "whole number"},
           {"wet", "KEY=VALUE"}}) {
    expect_refusal({"advise", study, rule, "--state", state}, reason);
  }
}

TEST_F(Maintain, RefusesFilesOfAnotherModelButNotOfOtherLabels) {
  const std::string other = variant("mean_stay = 2", "mean_stay = 2.001");
  expect_refusal({"maintain", other, "--grids", grids}, "another model");
  expect_refusal({"advise", other, rule, "--state", "loss=1"}, "another model");
  EXPECT_THAT(refusal([&] {
                maintain(Study::read(other), {.grids = Grids::read(grids, Study::read(study))});
              }),
              HasSubstr("another model"));
  const std::string state = "environment=damp,loss=1,rate=0.5";
  EXPECT_EQ(run_patina({"advise", variant("\"wet\"", "\"damp\""), rule, "--state", state}).status,
            0);
  EXPECT_THAT(run_patina({"advise", variant("[1.5, 3]", "[1, 3]"), rule, "--state",
                          "environment=wet,loss=1,rate=0.5"})
                  .err,
              HasSubstr("another reward"));
}

TEST_F(Maintain, RefusesEveryTruncationAndEveryChangedByte) {
  const Study model = Study::read(study);
  const std::string whole = contents(rule);
  const auto reason = [&](const std::string& bytes) {
    return refusal([&] { Rule::read(folder.write("damaged", bytes), model); });
  };
  for (std::size_t at = 1; at < whole.size(); at += at < 100 ? 1 : 97) {
    EXPECT_THAT(reason(whole.substr(0, at)), HasSubstr("truncated"));
    std::string changed = whole;
    changed[at] ^= 1;
    EXPECT_THAT(reason(changed), HasSubstr("damaged: "));
  }
  EXPECT_THAT(reason(""), HasSubstr("empty"));
  EXPECT_THAT(reason(whole + "\n"), HasSubstr("checksum"));
  EXPECT_THAT(reason(edited(whole, "rule 1", "rule 2")), HasSubstr("later release"));
  EXPECT_THAT(reason(contents(grids)), HasSubstr("holds Patina's grids"));
  EXPECT_THAT(reason(contents(study)), HasSubstr("not a file of Patina's"));
}

TEST_F(Maintain, RefusesAProblemThatIsBadlyPut) {
  expect_refusal({"maintain", examples / "corrosion.toml"}, "states no reward");
  expect_refusal({"maintain", variant("[[0, 0], [1.5, 3], [2, 0]]", "[]")}, "states no reward");
  expect_refusal({"maintain", variant("[1.5, 3]", "[2.5, 3]")}, "do not increase");
  expect_refusal({"maintain", variant("max_jumps = 40", "discount_rate = -1")}, "is negative");
  expect_refusal({"maintain", variant("rate = 0.5", "rate = 1e-4")}, "Merge short stays");
  expect_refusal({"maintain", study, "--confidence", "95"}, "between 0 and 1");
  expect_refusal({"maintain", study, "--grids", grids, "--points", "9"}, "excludes");
  const std::string copy = folder.write("copy", contents(grids));
  expect_refusal({"maintain", study, "--grids", copy, "--save-rule", copy}, "an input");
}

TEST_F(Maintain, WarnsOfKnotsInOtherUnits) {
  const std::string other = variant("[[0, 0], [1.5, 3], [2, 0]]", "[[100, 1], [200, 3]]");
  EXPECT_THAT(run_patina({"maintain", other, "--grids", grids, "--paths", "100"}).err,
              HasSubstr("Check the units"));
}

TEST_F(Maintain, RunsToATargetForThePolicyValue) {
  const Study discounted = Study::read(variant("max_jumps = 40", "discount_rate = 0.2"));
  const MaintenancePlan plan = maintain(
      discounted, {.simulation = {.target_error = 0.002}, .grids = Grids::read(grids, discounted)});
  EXPECT_THAT(plan.policy_value.error / plan.policy_value.value,
              testing::AllOf(testing::Gt(0.0015), testing::Le(0.002)));
}

}  // namespace
}  // namespace patina::test

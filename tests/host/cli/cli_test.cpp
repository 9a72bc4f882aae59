#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>

#include "tests/support/files.hpp"
#include "tests/support/models.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;
class Program : public testing::Test {
 protected:
  Outcome compare(Words more) const {
    more.insert(more.begin(),
                {"compare", study, "--paths", "1e5", "--points", "20", "--tolerance", "1e-3"});
    return run_patina(more);
  }

  Folder folder;
  std::string study = folder.write("wet and dry.toml", R"(format = 1
    time_unit = "d"
    output.times = [8, 12]
    [model]
    kind = "corrosion"
    threshold = 2
    protection = 0
    environment = [{ name = "=wet", mean_stay = 1, transition_time = 0, rate = 0.5 },
                   { name = "dry", mean_stay = 2, transition_time = 0, rate = 0 }])");
};

TEST_F(Program, SimulatesToJsonAndNothingElse) {
  const Outcome outcome =
      run_patina({"simulate", study, "--paths", "1e5", "--seed", "18446744073709551615",
                  "--backend", "cpu", "--precision", "double", "--json"});
  ASSERT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, "");
  auto json = outcome.json();
  EXPECT_EQ(json["format"], 1);
  EXPECT_FALSE(json.contains("verdict"));
  auto& result = json["results"][0];
  EXPECT_EQ(result["method"], "monte-carlo");
  EXPECT_EQ(result["backend"], "cpu");
  EXPECT_EQ(result["precision"], "double");
  EXPECT_EQ(result["paths"], 100'000);
  EXPECT_EQ(result["seed"], UINT64_MAX);
  const auto estimate = [](auto& entry) { return Estimate{entry["value"], entry["error"]}; };
  EXPECT_TRUE(is_consistent(estimate(result["mean_exit_time"]), WetAndDry::mean));
  EXPECT_EQ(result["failure_probability"][1]["time"], 12);
  EXPECT_TRUE(is_consistent(estimate(result["failure_probability"][1]), WetAndDry::failed_by(12)));
}

TEST_F(Program, ComparesSideBySide) {
  const Outcome outcome = compare({});
  EXPECT_EQ(outcome.status, 0);
  EXPECT_THAT(outcome.out, AllOf(testing::ContainsRegex("monte-carlo +pde +quantization"),
                                 HasSubstr("P(failed by 8 d)"), HasSubstr("Verdict: agree")));
}

TEST_F(Program, JudgesAUsersCurveAtItsOwnTimes) {
  const auto curve = [&](double slip) {
    return folder.write(
        "own.csv", fmt::format("time,failure_probability\n6,{}\n15,{}\n", WetAndDry::failed_by(6),
                               WetAndDry::failed_by(15) + slip));
  };
  EXPECT_EQ(compare({"--against", curve(0), "--json"}).json()["verdict"], "agree");
  const Outcome outcome = compare({"--against", curve(0.055)});
  EXPECT_EQ(outcome.status, 3);
  EXPECT_THAT(outcome.out, AllOf(HasSubstr("user differs from monte-carlo in 1 of 2 values"),
                                 testing::ContainsRegex("failed by 15 d[^\n]* \\+0\\.0[456]")));
}

TEST_F(Program, ReadsBackItsOwnCurve) {
  const Outcome solved =
      run_patina({"solve", study, "--method", "pde", "--tolerance", "1e-3", "--csv",
                  folder / "a.csv", "--remaining-life", folder / "b.csv"});
  ASSERT_EQ(solved.status, 0);
  EXPECT_THAT(contents(folder / "b.csv"), HasSubstr("error,format\n'=wet,0,0,1"));
  EXPECT_EQ(compare({"--against", folder / "a.csv"}).status, 0);
}

TEST_F(Program, WritesExitTimesAndTrajectories) {
  ASSERT_EQ(
      run_patina({"simulate", study, "--paths", "1000", "--first-path", "5e9", "--exit-times",
                  folder / "a.csv", "--trajectories", folder / "b.csv", "--trajectory-count", "3"})
          .status,
      0);
  const std::string times = contents(folder / "a.csv");
  EXPECT_THAT(times, StartsWith("path,exit_time,outcome,format\n5000000000,"));
  EXPECT_EQ(std::ranges::count(times, '\n'), 1001);
  const std::size_t third = times.find("5000000002,");
  const std::string path_and_time = times.substr(third, times.find(",failure", third) - third);
  EXPECT_THAT(contents(folder / "b.csv"),
              AllOf(HasSubstr("5000000000,0,0,'=wet,start,1\n"), HasSubstr(path_and_time + ","),
                    testing::EndsWith(",failure,1\n")));
}

TEST_F(Program, ExitsWithOneIfItDoesNotConverge) {
  const Outcome outcome =
      run_patina({"simulate", study, "--target-error", "1e-4", "--paths", "1000"});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_THAT(outcome.err, HasSubstr("Raise --paths"));
}

TEST_F(Program, ExitsWithTwoOnBadInputAndLosesNothing) {
  const std::string kept = folder.write("kept.csv", "old");
  const std::string text = contents(study);
  const std::vector<std::pair<Words, std::string>> mistakes{
      {{}, "name a command"},
      {{"simulate"}, "study is required"},
      {{"simulate", folder / "absent.toml", "--csv", kept}, "absent.toml: cannot be read"},
      {{"simulate", study, "--paths", "-5"}, "--paths: \"-5\""},
      {{"simulate", study, "--paths", "1.5"}, "--paths: \"1.5\""},
      {{"simulate", study, "--target-error", "nan"}, "--target-error"},
      {{"simulate", study, "--backend", "gpu"}, "auto|cuda|cpu"},
      {{"simulate", study, "--pathz", "5"}, "--pathz"},
      {{"simulate", study, "--simd", "mmx", "--csv", kept}, "scalar"},
      {{"simulate", study, "--paths", "1e13", "--csv", folder / "absent/a.csv"},
       "cannot be written"},
      {{"simulate", study, "--csv", study}, "also an input"},
      {{"simulate", study, "--csv", kept, "--exit-times", kept}, "another output"},
      {{"simulate", study, "--csv", "-", "--json"}, "another output"},
      {{"solve", study}, "--method"},
      {{"solve", study, "--method", "pde", "--points", "9"}, "quantization alone"},
      {{"compare", study, "--paths", "1e13", "--tolerance", "1e-12"}, "tolerance"},
      {{"compare", study, "--paths", "1e13", "--against", kept}, "kept.csv:1"}};
  for (const auto& [arguments, message] : mistakes) {
    const Outcome outcome = run_patina(arguments);
    EXPECT_EQ(outcome.status, 2) << message;
    EXPECT_EQ(outcome.out, "");
    EXPECT_THAT(outcome.err, HasSubstr(message));
  }
  EXPECT_EQ(contents(kept), "old");
  EXPECT_EQ(contents(study), text);
  EXPECT_EQ(folder.size(), 2);
}

TEST_F(Program, ShowsProgressAndGivesAPartialResultOnCtrlC) {
  const std::string kept = folder.write("a.csv", "old");
  const Outcome outcome = interrupt_patina(
      {"simulate", study, "--paths", "1e13", "--json", "--csv", kept}, "monte-carlo [");
  ASSERT_EQ(outcome.status, 130);
  auto result = outcome.json()["results"][0];
  EXPECT_EQ(result["partial"], true);
  EXPECT_GT(result["paths"], 0);
  EXPECT_EQ(contents(kept), "old");
  EXPECT_THAT(contents(folder / "a.partial.csv"), StartsWith("time,failure_probability,error"));
}

TEST_F(Program, TakesTheCudaBackEndIfAndOnlyIfItListsAGpu) {
  auto devices = run_patina({"devices", "--json"}).json();
  const Outcome outcome = run_patina({"simulate", study, "--backend", "cuda", "--paths", "1000"});
  const bool has_gpu = !devices["gpus"].empty();
  EXPECT_EQ(outcome.status, has_gpu ? 0 : 2);
  EXPECT_THAT(has_gpu ? outcome.out : outcome.err,
              HasSubstr(has_gpu ? "cuda: " : devices["why_no_gpu"].get<std::string>()));
}

}  // namespace
}  // namespace patina::test

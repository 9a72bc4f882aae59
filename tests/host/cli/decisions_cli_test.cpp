#include <gmock/gmock.h>

#include "tests/support/files.hpp"
#include "tests/support/program.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

TEST(Decisions, AStoredRuleOfActionsGivesItsAdvice) {
  const Outcome outcome =
      run_patina({"advise", examples / "age-replacement.toml",
                  examples / "../tests/data/format-1.policy", "--state", "broken=0,t=3"});
  // The best age is 5.19.
  EXPECT_THAT(outcome.out, testing::ContainsRegex("In 2\\.[12].* years.*replace")) << outcome.err;
}

TEST(Decisions, EachCommandWritesItsTableAndItsReport) {
  const Folder folder;
  const auto expect_files = [&](std::vector<std::string> words, const std::string& heading) {
    words.insert(words.end(), {"--paths", "2000", "--csv", folder / "table.csv", "--report",
                               folder / "page.html"});
    const Outcome outcome = run_patina(words);
    ASSERT_EQ(outcome.status, 0) << outcome.err;
    EXPECT_THAT(contents(folder / "table.csv"), testing::StartsWith(heading));
    EXPECT_THAT(contents(folder / "page.html"), HasSubstr("<svg"));
  };
  expect_files({"maintain", examples / "recoating.toml", "--points", "16"}, "quantity,");
  expect_files({"optimize", examples / "inspection-plan.toml", "--vary", "interval=10:25",
                "--minimize", "cost"},
               "key,");
  expect_files({"sensitivity", examples / "limit-state.toml"}, "input,");
}

}  // namespace
}  // namespace patina::test

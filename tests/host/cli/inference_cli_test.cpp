// What the commands on records write. tests/python holds their answers to exact ones.
#include <gmock/gmock.h>

#include "tests/support/files.hpp"
#include "tests/support/program.hpp"

namespace patina::test {
namespace {

TEST(InferenceProgram, FitsAndThenPredictsWithEveryFile) {
  const Folder folder;
  const std::string data = folder.write(
      "tests \"1\"\n\xFF.csv", edited(contents(examples / "compact-tension.csv"), "CT1,", "=<b>,"));
  const Outcome fit = run_patina({"fit", data, "--study", examples / "compact-tension.toml",
                                  "--output", folder / "fitted.toml", "--csv", folder / "fits.csv",
                                  "--report", folder / "fit.html"});
  ASSERT_EQ(fit.status, 0) << fit.err;
  EXPECT_THAT(contents(folder / "fits.csv"),
              testing::StartsWith("specimen,readings,rms_residual,ln_c,ln_c_error,format\n'=<b>,"));
  EXPECT_THAT(contents(folder / "fit.html"), testing::HasSubstr("=&lt;b&gt;"));

  const Outcome life = run_patina({"predict", folder / "fitted.toml", "--inspections", data,
                                   "--specimen", "CT8", "--observed", "2", "--paths", "1024",
                                   "--risk", "0.1", "--report", folder / "life.html", "--json"});
  ASSERT_EQ(life.status, 0) << life.err;
  const auto result = life.json()["results"][0];
  EXPECT_EQ(result["last_time"], 6000);
  EXPECT_LT(result["next_inspection"]["value"], result["quantiles"][2]["value"]);
  EXPECT_GT(result["next_inspection"]["value"], result["quantiles"][1]["value"]);
}

TEST(InferenceProgram, RanksAFleetByItsRecords) {
  const Folder folder;
  const Outcome fleet = run_patina({"predict", examples / "hidden-crack.toml", "--each",
                                    examples / "hidden-crack.csv", "--paths", "1024", "--report",
                                    folder / "fleet.html"});
  ASSERT_EQ(fleet.status, 0) << fleet.err;
  EXPECT_THAT(fleet.out, testing::ContainsRegex("next inspection\nW2 .*\nW4 "));
}

TEST(InferenceProgram, FitsBoundedReadingsWithSampledIntegrals) {
  const Outcome fit = run_patina(
      {"fit", examples / "pit-depths.csv", "--study", examples / "pit-growth.toml", "--json"});
  ASSERT_EQ(fit.status, 0) << fit.err;
  EXPECT_GT(fit.json()["integration_points"], 0);
  EXPECT_EQ(fit.json()["fits"].size(), 30);
}

}  // namespace
}  // namespace patina::test

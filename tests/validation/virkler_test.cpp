// The crack model against measurements, which the repository does not hold. The tests that need
// them look in PATINA_DATA_DIR, and are skipped without.
#include <gmock/gmock.h>

#include "patina/patina.hpp"
#include "tests/support/files.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

const FitOptions virklers_panel{48.28, 152.4};

TEST(CrackExample, TheMethodsAgree) {
  const Comparison comparison = compare(Study::read(examples / "crack.toml"));
  EXPECT_EQ(comparison.verdict, Verdict::agree);
  const Result& pde = comparison.results[1];
  const Estimate mean = pde.mean_exit_time.value();
  EXPECT_LT(mean.error, 1e-4 * mean.value);
  for (const CurvePoint& point : pde.curve) EXPECT_LT(point.failure_probability.error, 5e-4);
  EXPECT_TRUE(
      within(comparison.results[2].mean_exit_time.value().value, mean.value, 0.01 * mean.value));
}

class Virkler : public testing::Test {
 protected:
  void SetUp() override {
    if (!exists(folder / "virkler.csv"))
      GTEST_SKIP() << "no virkler.csv in PATINA_DATA_DIR, " << folder;
    tests = read_measurements(folder / "virkler.csv");
  }

  fs::path folder = outside_data();
  Measurements tests;
};

TEST_F(Virkler, TheFitHasTheMeasuredLives) {
  const Fit result = fit(tests, virklers_panel);
  EXPECT_EQ(result.specimens.size(), 68);
  EXPECT_LE(result.mean_rms_residual, 0.165);
  EXPECT_NEAR(result.measured_mean_life.value, 257'164, 1);
  EXPECT_NEAR(result.measured_sd_life.value, 18'447, 1);
  EXPECT_TRUE(within(result.simulation.mean_exit_time.value().value, 257'164, 0.02 * 257'164));
  EXPECT_TRUE(within(result.simulation.sd_exit_time.value().value, 18'447, 0.15 * 18'447));

  // The example is this fit, but for how a machine rounds.
  const double example =
      solve_pde(Study::read(examples / "crack.toml")).mean_exit_time.value().value;
  EXPECT_TRUE(is_consistent(result.simulation.mean_exit_time, example));
}

TEST_F(Virkler, PredictionsAreCalibratedAndAsGoodAsRegression) {
  for (const auto& [observed, known_crps] : {std::pair{10UL, 8062}, {40UL, 5177}, {80UL, 3417}}) {
    const CrossValidation result = crossvalidate(tests, {virklers_panel, observed});
    EXPECT_NEAR(result.regression.crps.value, known_crps, 1);
    EXPECT_LE(result.model.crps.value, result.regression.crps.value);
    EXPECT_THAT(result.model.coverage_90.value,
                testing::AllOf(testing::Ge(0.85), testing::Le(0.97)));
    EXPECT_GT(result.model.inside_bundle.value, 0.40);
    EXPECT_GT(result.model.distance_below_1.value, 0.70);
    EXPECT_GT(result.model.final_inside_bundle.value, 0.66);
  }
}

/// As a user would go about it, with `fit` and then `predict`.
TEST_F(Virkler, WuAndNisCracksWhichCountFromAnotherOriginArePredictedSafely) {
  if (!exists(folder / "wu-ni-long.csv")) GTEST_SKIP() << "no wu-ni-long.csv";
  const Measurements all = read_measurements(folder / "wu-ni-long.csv");
  const Estimate coverage = crossvalidate(all, {{50, 1000}, 3}).model.coverage_90;
  EXPECT_THAT(coverage.value, testing::AllOf(testing::Ge(0.85), testing::Le(0.97)));

  // Those that grow the most are the likeliest to be inspected too late.
  std::vector<Specimen> specimens = all.specimens;
  std::ranges::sort(specimens, std::greater(),
                    [](const Specimen& one) { return one.readings.back().length; });
  for (std::ptrdiff_t own = 0; own < 4; ++own) {
    Measurements others{specimens};
    others.specimens.erase(others.specimens.begin() + own);
    Specimen crack = specimens.begin()[own];
    const Reading last = crack.readings.back();
    crack.readings.resize(3);
    const Study study =
        fit(others, {.stress_range = 50, .width = 1000, .critical_length = last.length}).study;
    const Prediction prediction = predict(study, crack, {.curves = 0});
    EXPECT_LT(prediction.next_inspection.value_or(Estimate{}).value, last.cycles);
    EXPECT_NEAR(prediction.life.mean_exit_time->value / last.cycles, 1, 0.25);
  }
}

TEST_F(Virkler, OtherPeoplesLayoutsAreRead) {
  const fs::path digitised = folder / "virkler-digitised-long.csv",
                 timed = folder / "rodriguez-picon.csv";
  if (!exists(digitised) || !exists(timed))
    GTEST_SKIP() << "the two samples of formats are missing";
  EXPECT_THAT(refusal([&] { read_measurements(digitised); }), testing::HasSubstr("--columns"));
  const Measurements long_table = read_measurements(
      digitised, {.columns = "specimen,cycles,length", .cycle_unit = "kilocycles"});
  EXPECT_EQ(long_table.specimens.size(), 68);
  EXPECT_EQ(long_table.specimens[0].readings[0].cycles, 20'000);
  const Measurements wide_table = read_measurements(timed);
  EXPECT_EQ(wide_table.specimens.size(), 10);
  EXPECT_EQ(wide_table.specimens[9].readings.size(), 9);
}

}  // namespace
}  // namespace patina::test

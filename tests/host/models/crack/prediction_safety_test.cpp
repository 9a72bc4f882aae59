// A prediction does not overstate a life, and a fit does not pool what differs.
#include <gmock/gmock.h>

#include <cmath>

#include "patina/patina.hpp"
#include "tests/support/files.hpp"

namespace patina::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// Under Paris's law, in a plate so wide that its edges do not matter, from 9 mm at `first` cycles.
Specimen grown(double speed, double first = 0, double exponent = 3) {
  Specimen specimen{std::to_string(speed), {}};
  for (int step = 0; step < 8; ++step) {
    const double length = 9 + 3 * step;
    specimen.readings.push_back({first + 5e5 / speed * (1 - std::pow(9 / length, exponent / 2 - 1)),
                                 length + (step % 2 == 0 ? 0.01 : -0.01)});
  }
  return specimen;
}

Fit fit_of(double first, double exponent = 3) {
  Measurements tests;
  for (const double speed : {0.9, 0.94, 0.97, 0.99, 1.0, 1.01, 1.03, 1.06, 1.08, 1.1})
    tests.specimens.push_back(grown(speed, first, exponent));
  return fit(tests, {.stress_range = 50, .width = 1e5, .critical_length = 29.99});
}

Specimen first_of(Specimen specimen, std::size_t count) {
  specimen.readings.resize(count);
  return specimen;
}

TEST(SafePrediction, CountsCyclesAsItsFitDid) {
  const Specimen crack = grown(1, 3000);
  const Prediction prediction = predict(fit_of(3000).study, first_of(crack, 2), {.curves = 0});
  EXPECT_TRUE(prediction.starts_at_first_reading);
  EXPECT_NEAR(prediction.life.mean_exit_time->value / crack.readings.back().cycles, 1, 0.02);
}

TEST(SafePrediction, NoticesACounterThatDidNotStartAtZero) {
  const Study study = Study::read(examples / "crack.toml");
  const Specimen crack{"late", {{3e5, 9}, {3.2e5, 9.6}, {3.4e5, 10.29}, {3.6e5, 11.13}}};
  const Prediction found = predict(study, crack, {.curves = 0});
  EXPECT_THAT(found.life.warnings, Contains(HasSubstr("starts at the first reading")));
  EXPECT_EQ(found.mean_remaining_life.value,
            predict(study, crack, {.start_at_first_reading = true, .curves = 0})
                .mean_remaining_life.value);
  EXPECT_THAT(predict(study, crack, {.curves = 0, .start_at_initial_length = true}).life.warnings,
              Contains(HasSubstr("overstated")));
}

TEST(SafePrediction, NoticesAFirstReadingPastEveryLife) {
  const Study study = Study::parse(
      "format = 1\nprediction = { measurement_error = 0.27, scatter = 1 }\n[model]\nkind = "
      "'crack'\n"
      "stress_range = 95\nwidth = 100\ninitial_length = 2.2\ncritical_length = 7.5\n"
      "mode = [{ m = 4, ln_c = -30.4, initial = 1 }, { m = 4, ln_c = -31.8, initial = 1 }]");
  EXPECT_TRUE(predict(study, {"late", {{6e4, 1.6}, {6.5e4, 2.2}, {6.7e4, 2.7}}}, {.curves = 0})
                  .starts_at_first_reading);
}

TEST(SafePrediction, ACrackFasterThanAllThatWereFittedIsInspectedInTime) {
  const Study study = fit_of(0).study;
  for (const double speed : {1.13, 1.2}) {
    const Specimen crack = grown(speed);
    const Prediction prediction =
        predict(study, first_of(crack, 2), {.measurement_error = 0.2, .curves = 0});
    ASSERT_TRUE(prediction.next_inspection);
    EXPECT_LT(prediction.next_inspection->value, crack.readings.back().cycles);
    EXPECT_GT(prediction.next_inspection->value, crack.readings[2].cycles);
  }
}

TEST(SafeFit, AnExponentThatNoMetalHasIsDoubted) {
  EXPECT_THAT(fit_of(0, 7.2).warnings, Contains(HasSubstr("compact-tension")));
  EXPECT_THAT(fit_of(0).warnings, testing::Not(Contains(HasSubstr("exponent"))));
}

TEST(SafeFit, LoadsThatDifferAreRefused) {
  const Folder folder;
  const auto read = [&](const std::string& heading, const std::string& second) {
    return read_measurements(folder.write(
        "tests.csv", "specimen," + heading +
                         ",cycles,length (mm)\n1,48,0,9\n1,48,70,12\n2,48,0,9\n2,48,75,12\n3," +
                         second + ",0,9\n3," + second + ",20,12\n"));
  };
  for (const char* const heading : {"stress range (MPa)", "Load", "Pmax [kN]", "R"})
    EXPECT_THAT(refusal([&] { read(heading, "72"); }), HasSubstr("differ, as 48 and 72"))
        << heading;
  EXPECT_THAT(read("stress range (MPa)", "48.2").warnings, testing::IsEmpty());
  EXPECT_THAT(read("Spannung", "72").warnings, Contains(HasSubstr("into 2 groups")));
}

}  // namespace
}  // namespace patina::test

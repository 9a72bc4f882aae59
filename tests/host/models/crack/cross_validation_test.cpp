#include <gmock/gmock.h>

#include "host/math/regression.hpp"
#include "host/math/replicated_sample.hpp"
#include "patina/patina.hpp"
#include "tests/support/cracks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::HasSubstr;

CrossValidationOptions seeing(std::size_t observed) {
  return {{panel.stress_range, panel.width}, observed};
}

TEST(Scores, OfASampleAndOfAGaussianAreTheDefiningIntegral) {
  EXPECT_DOUBLE_EQ(detail::ReplicatedSample({{0, 2}, {1, 3}}).crps(1),
                   1.0 / 16 + 1.0 / 4 + 1.0 / 16);
  const detail::Gaussian law{3, 2};
  double integral = 0;
  for (int i = -2000; i < 2000; ++i)
    integral += 0.01 * std::pow(law.probability_by(4 + 0.01 * (i + 0.5)) - (i < 0 ? 0 : 1), 2);
  EXPECT_NEAR(law.crps(4), integral, 1e-5);
  EXPECT_NEAR(law.probability_by(5), 0.841345, 1e-6);
}

TEST(Scores, TheRegressionIsTheLineOfLeastSquares) {
  const std::vector<double> y{1, 3, 2};
  const detail::Gaussian line = detail::regress(std::vector{0.0, 1.0, 2.0}, y, 4);
  EXPECT_DOUBLE_EQ(line.mean, 3.5);
  EXPECT_DOUBLE_EQ(line.sd, std::sqrt(1.5));
  EXPECT_DOUBLE_EQ(detail::regress(std::vector(3, 7.0), y, 4).sd, 1);
}

TEST(CrossValidation, NothingUnseenReachesAPrediction) {
  Measurements tests = made_up_tests(5, 20);
  const CrossValidation before = crossvalidate(tests, seeing(6));
  std::vector<Reading>& readings = tests.specimens[2].readings;
  for (std::size_t i = 6; i < readings.size(); ++i) readings[i].cycles *= 3;
  const CrossValidation after = crossvalidate(tests, seeing(6), {.threads = 1});

  for (const auto method : {&CrossValidation::model, &CrossValidation::regression}) {
    const SpecimenScore& changed = (after.*method).specimens[2];
    EXPECT_EQ(changed.predicted_life, (before.*method).specimens[2].predicted_life);
    EXPECT_NE((after.*method).specimens[1].predicted_life,
              (before.*method).specimens[1].predicted_life);
    EXPECT_FALSE(changed.covered);
    EXPECT_FALSE(changed.final_inside_bundle);
    EXPECT_GT(changed.distance, 1);
    EXPECT_LE((after.*method).distance_below_1.value, 0.8);
  }
}

TEST(CrossValidation, ReadingsImproveThePredictions) {
  const Measurements tests = made_up_tests(10, 20);
  EXPECT_LT(crossvalidate(tests, seeing(8)).model.crps.value,
            crossvalidate(tests, seeing(0)).model.crps.value / 2);
}

TEST(CrossValidation, SaysWhatCannotBeScored) {
  Measurements tests = made_up_tests(4, 10);
  EXPECT_THAT(refusal([&] { crossvalidate(tests, seeing(10)); }), HasSubstr("--observed"));
  tests.specimens[1].readings.resize(5);
  const CrossValidation result = crossvalidate(tests, seeing(5));
  EXPECT_EQ(result.model.specimens.size(), 3);
  EXPECT_THAT(result.warnings,
              testing::Contains(HasSubstr("no growth is left to predict: \"S2\"")));
  tests.specimens.pop_back();
  EXPECT_THAT(refusal([&] { crossvalidate(tests, seeing(5)); }), HasSubstr("at least 4"));
}

}  // namespace
}  // namespace patina::test

#include <gmock/gmock.h>

#include "host/models/crack/predict/forecast.hpp"
#include "host/study/trajectory.hpp"
#include "patina/patina.hpp"
#include "tests/support/cracks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using detail::Forecast;
using detail::ReplicatedSample;
using testing::Contains;
using testing::HasSubstr;

constexpr detail::Effort light{16, 256};

ReplicatedSample lives_of(const CrackSpec& model, const detail::Misfit& misfit,
                          const std::vector<Reading>& readings,
                          const PredictionOptions& options = {}) {
  return Forecast(model, misfit, readings, options, light, {}).remaining_lives(4, {});
}

/// 10 mm at a speed that never changes.
CrackSpec steady(const std::vector<double>& speeds) {
  CrackSpec model{panel, 10, 20, {}};
  for (const double speed : speeds)
    model.modes.push_back({std::to_string(speed), {0, std::log(speed)}, 1});
  return model;
}

TEST(Predict, WeighsModesByBayesRule) {
  const std::vector<Reading> readings{{1000, 11.0}, {2000, 12.15}};
  const double odds = std::exp((0.15 * 0.15 - 0.1 * 0.1 - 0.05 * 0.05) / (2 * 0.1 * 0.1));
  const ReplicatedSample lives = lives_of(steady({1e-3, 1.1e-3}), {0.1}, readings);
  EXPECT_TRUE(is_consistent(lives.probability_by(7500), odds / (1 + odds)));
  EXPECT_NEAR(lives.quantile(0.1).value, 10 / 1.1e-3 - 2000, 1e-6);
}

TEST(Predict, FiltersTheLengthAsKalmanDoes) {
  // After 2 mm the scatter's variance is 0.08, against a reading's of 0.04.
  const double length = 12 + 0.3 * 0.08 / 0.12;
  const double variance = 0.08 * 0.04 / 0.12 + 0.04 * (20 - length);
  const ReplicatedSample lives = lives_of(steady({1e-3}), {0.2, 0.2}, {{2000, 12.3}});
  EXPECT_TRUE(is_consistent(lives.mean(), 1000 * (20 - length)));
  EXPECT_TRUE(is_consistent(lives.sd(), 1000 * std::sqrt(variance)));
}

TEST(Predict, WithoutReadingsGivesTheModelsOwnLaw) {
  const ReplicatedSample lives = lives_of(tangled_crack(), {}, {});
  const Result pde = solve_pde(Study(study_of(tangled_crack(), {2.25e5})));
  EXPECT_TRUE(is_consistent(lives.mean(), pde.mean_exit_time.value().value, 25));
  EXPECT_TRUE(
      is_consistent(lives.probability_by(2.25e5), pde.curve[0].failure_probability.value, 5e-4));
}

TEST(Predict, ACorrectionScalesTheCyclesAndNotTheJumps) {
  EXPECT_TRUE(is_consistent(lives_of(OneChange::spec(), {.correction = {{10, 1.5}}}, {}).mean(),
                            1.5 * OneChange::mean()));
  EXPECT_NEAR(lives_of(steady({1e-3}), {.correction = {{12, 2}, {14, 1}}}, {}).mean().value, 13'000,
              1e-6);
}

TEST(Predict, ALateFirstReadingStartsFromTheModesThatReachIt) {
  const double still_slow = std::exp(-1);  // after 5 mm
  const double mean = (1 - still_slow) * 2500 + still_slow * (2500 + 2500 * (1 - std::exp(-1)));
  const ReplicatedSample lives =
      lives_of(OneChange::spec(), {1e-6}, {{9e6, 15}}, {.start_at_first_reading = true});
  EXPECT_TRUE(is_consistent(lives.mean(), mean));
}

TEST(Predict, AForcedJumpComesAtTheMeanTime) {
  const ReplicatedSample lives =
      lives_of(OneChange::spec(), {0.05}, {{2000, 12}}, {.updating = Updating::forced_jump});
  EXPECT_NEAR(lives.mean().value, 3000 + 2500, 1e-6);
  EXPECT_NEAR(lives.sd().value, 0, 1e-6);

  const double odds = std::exp(-(0.2 * 0.2) / (2 * 0.1 * 0.1));
  const ReplicatedSample mixed =
      lives_of(steady({1e-3, 1.1e-3}), {0.1}, {{2000, 12}}, {.updating = Updating::forced_jump});
  EXPECT_TRUE(is_consistent(mixed.probability_by(7500), odds / (1 + odds)));
}

TEST(Predict, IsCalibratedOnTheEnginesPaths) {
  const CrackSpec spec = tangled_crack();
  const detail::PlainModel model = tabled(spec, Precision::float64);
  std::mt19937_64 random(1);
  std::vector<double> ranks, spreads;
  double alarms = 0;
  for (std::uint64_t path = 0; path < 150; ++path) {
    // A horizon ends a trajectory with the length at that time.
    std::vector<Reading> readings;
    for (const double cycles : {3e4, 6e4, 9e4, 12e4}) {
      readings.push_back({cycles, trace_path(model, {1, cycles}, path).back().values[0] +
                                      0.1 * std::normal_distribution()(random)});
    }
    const Forecast forecast(spec, {0.1}, readings, {.seed = path}, {2, 512}, {1});
    const ReplicatedSample lives = forecast.remaining_lives(1, {1});
    const double life = trace_path(model, {1, 1e30}, path).back().time - 12e4;
    ranks.push_back((lives.probability_by(life - 1).value + lives.probability_by(life + 1).value) /
                    2);
    spreads.push_back(std::pow(ranks.back() - 0.5, 2));
    if (forecast.surprise()) ++alarms;
  }
  EXPECT_TRUE(is_consistent(mean_of(ranks), 0.5));
  EXPECT_TRUE(is_consistent(mean_of(spreads), 1.0 / 12));
  EXPECT_LT(alarms, 0.02 * 150 + standard_errors * std::sqrt(0.02 * 150));
}

TEST(Predict, GivesTheNextInspectionForARisk) {
  // The readings show that it is still slow, so the rest is the same model over 8 mm.
  const Specimen crack{"c", {{1000, 11}, {2000, 12}}};
  const Prediction prediction = predict(Study(study_of(OneChange::spec(), {1000, 7000})), crack,
                                        {.measurement_error = 1e-3, .risk = 0.01});
  EXPECT_TRUE(prediction.explained);
  EXPECT_TRUE(is_consistent(prediction.next_inspection, 2000 + 4000 - 2500 * std::log(0.99), 1));
  EXPECT_EQ(prediction.life.curve[0].failure_probability.value, 0);
  EXPECT_TRUE(
      is_consistent(prediction.life.curve[1].failure_probability, 1 - std::exp(-0.4), 2e-4));

  std::vector<double> ends;
  for (const std::vector<double>& curve : prediction.bundle.cycles) {
    EXPECT_TRUE(std::ranges::is_sorted(curve));
    ends.push_back(curve.back());
  }
  EXPECT_EQ(ends.size(), 100);
  EXPECT_EQ(prediction.bundle.lengths.back(), 20);
  EXPECT_TRUE(is_consistent(mean_of(ends), 6000 + 2500 * (1 - std::exp(-1.6))));
}

TEST(Predict, NoticesReadingsThatTheModelCannotExplain) {
  using SurpriseKind = detail::Surprise::SurpriseKind;
  const CrackSpec model = steady({0.9e-3, 1e-3, 1.1e-3});
  const auto surprise = [&](double speed, double wobble) {
    std::vector<Reading> readings;
    for (int i = 1; i <= 20; ++i)
      readings.push_back({100.0 * i, 10 + speed * 100 * i + (i % 2 == 0 ? wobble : -wobble)});
    return Forecast(model, {0.05, 0.03}, readings, {}, {2, 64}, {}).surprise();
  };
  EXPECT_FALSE(surprise(1.05e-3, 0.05));
  EXPECT_EQ(surprise(1.5e-3, 0).value().kind, SurpriseKind::faster);
  EXPECT_EQ(surprise(0, 0).value().kind, SurpriseKind::slower);
  EXPECT_EQ(surprise(1e-3, 0.13).value().kind, SurpriseKind::noisier);
}

TEST(Predict, NoticesACrackThatOutlastsEveryPath) {
  CrackSpec model = tangled_crack();
  model.modes = {{"early", {3, -27}, 1, {{30, 1e-3, {{1, 1}}}}}, {"steep", {9, -65}}};
  const std::vector<Reading> readings{{4e5, 13}};
  EXPECT_TRUE(Forecast(model, {0.05, 0.2}, readings, {}, {2, 64}, {}).surprise());
}

TEST(Predict, GivesNoConfidentAnswerThen) {
  const Prediction prediction = predict(Study(study_of(steady({1e-3}), {1})), {"c", {{1000, 13}}},
                                        {.measurement_error = 0.05});
  EXPECT_FALSE(prediction.explained);
  EXPECT_FALSE(prediction.next_inspection);
  EXPECT_THAT(prediction.life.warnings, Contains(HasSubstr("grows faster than the model allows")));
  EXPECT_LT(prediction.remaining_life[1].time.value().value, 7 / 3e-3);  // the speed that was seen
}

TEST(Predict, NamesWhatIsWrong) {
  const Study study(study_of(OneChange::spec(), {1}));
  EXPECT_THAT(refusal([&] {
                predict(study, {"c", {{9000, 20}}});
              }),
              HasSubstr("already reached the critical length"));
  EXPECT_THAT(refusal([&] { predict(study, {}, {.risk = 1e-9}); }), HasSubstr("--risk"));
  EXPECT_THAT(refusal([&] { predict(study, {}, {.measurement_error = 0}); }),
              HasSubstr("--measurement-error"));
  EXPECT_THAT(refusal([&] { predict(Study(study_of(WetAndDry::spec(), {1})), {}); }),
              HasSubstr("not a study of a crack"));
}

}  // namespace
}  // namespace patina::test

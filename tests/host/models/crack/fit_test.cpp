#include <gmock/gmock.h>

#include "patina/patina.hpp"
#include "tests/support/cracks.hpp"
#include "tests/support/files.hpp"
#include "tests/support/statistics.hpp"

#include "host/models/crack/fit/calibration.hpp"

namespace patina::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

const FitOptions on_panel{panel.stress_range, panel.width};
const TwoLaws typical{{3.6, -30.4}, 23, {3.1, -27.1}};

SpecimenFit fit_alone(const Specimen& specimen, std::optional<double> initial_length = {}) {
  return detail::fit_specimen(specimen, panel, initial_length).summary;
}

TEST(Fit, RecoversTheParametersOfExactCurves) {
  std::mt19937_64 random(1);
  for (const TwoLaws& laws :
       {typical, TwoLaws{{2.5, -24}, 12, {4.5, -35.5}}, TwoLaws{{5, -38.5}, 38, {2, -19.5}}}) {
    const SpecimenFit fit = fit_alone(laws.measured("exact", 60, 0, random));
    const RegimeChange change = fit.change.value();
    EXPECT_LT(fit.rms_residual, 1e-4);
    EXPECT_NEAR(fit.first.m.value, laws.first.m, 1e-3);
    EXPECT_NEAR(fit.first.ln_c.value, laws.first.ln_c, 1e-2);
    EXPECT_NEAR(change.cycles.value, laws.cycles_at(laws.change_length), 10);
    EXPECT_NEAR(change.second.m.value, laws.second.m, 1e-3);
    EXPECT_NEAR(change.second.ln_c.value, laws.second.ln_c, 1e-2);
  }
}

TEST(Fit, ItsErrorsAreThoseOfRepeatedNoisyCurves) {
  for (const std::optional<double> initial_length : {std::optional<double>(), {9}}) {
    std::mt19937_64 random(1);
    std::array<std::vector<double>, 3> squares;  // of the gaps, in standard errors
    for (int i = 0; i < 40; ++i) {
      const SpecimenFit fit =
          fit_alone(typical.measured("noisy", 50, 0.02, random), initial_length);
      const auto square = [](const Estimate& estimate, double truth) {
        return std::pow((estimate.value - truth) / estimate.error, 2);
      };
      squares[0].push_back(square(fit.first.m, typical.first.m));
      squares[1].push_back(
          square(fit.change.value().cycles, typical.cycles_at(typical.change_length)));
      squares[2].push_back(square(fit.change.value().second.ln_c, typical.second.ln_c));
    }
    for (const auto& values : squares) EXPECT_TRUE(is_consistent(mean_of(values), 1));
  }
}

TEST(Fit, FindsNoChangeWhereThereIsNone) {
  std::mt19937_64 random(1);
  const TwoLaws steady{{3, -27}, 20, {3, -27}};
  const SpecimenFit exact = fit_alone(steady.measured("few", 4, 0, random));
  EXPECT_FALSE(exact.change);
  EXPECT_NEAR(exact.first.m.value, 3, 1e-4);
  EXPECT_FALSE(fit_alone(steady.measured("exact", 60, 0, random)).change);
  const SpecimenFit noisy = fit_alone(steady.measured("noisy", 60, 0.05, random), 9);
  EXPECT_FALSE(noisy.change);
  EXPECT_TRUE(is_consistent(noisy.first.ln_c, -27));
}

TEST(Fit, EstimatesJumpRatesWithCensoring) {
  const CrackSpec model = one_law({0, std::log(1e-3)});
  std::mt19937_64 random(1);
  std::vector<detail::Departure> departures;
  double jumps = 0;
  for (int i = 0; i < 20'000; ++i) {  // half of the tests are stopped early
    const double jump = std::exponential_distribution(5e-5)(random);
    const double cycles = std::min(jump, i % 2 == 0 ? 40'800.0 : 3390.0);
    departures.push_back(
        {9 + 1e-3 * cycles, cycles, cycles == jump ? std::optional<std::size_t>(0) : std::nullopt});
    jumps += cycles == jump ? 1 : 0;
  }
  const double pooled = exponential_rules(model, departures, departures).front().rate;
  EXPECT_TRUE(is_consistent(Estimate{pooled, pooled / std::sqrt(jumps)}, 5e-5));
  for (const auto& [from, rate, to] : rules_by_length(model, model.modes[0].law, departures)) {
    if (from > 15 && from < 35) {  // away from the edges that smoothing blurs
      EXPECT_TRUE(is_consistent(Estimate{rate, rate / std::sqrt(total_weight(to))}, 5e-5)) << from;
    }
  }
}

TEST(Fit, WritesAStudyWithTheLivesOfTheSpecimens) {
  const Measurements tests = made_up_tests(12, 30);
  std::vector<double> lives;
  lives.reserve(tests.specimens.size());
  for (const Specimen& specimen : tests.specimens) lives.push_back(specimen.readings.back().cycles);
  const Estimate mean = mean_of(lives);

  FitOptions options = on_panel;
  options.modes = 16;
  const Fit result = fit(tests, options);
  EXPECT_THAT(result.warnings, testing::IsEmpty());
  EXPECT_NEAR(result.measured_mean_life.value, mean.value, 0.01);
  EXPECT_EQ(result.study.data().view<detail::CrackModel>()->spec.modes.size(), 16);
  const Result simulated = simulate(Study::parse(result.study_text), {.paths = 100'000});
  EXPECT_TRUE(within(simulated.mean_exit_time.value().value, mean.value, 0.02 * mean.value));
  EXPECT_TRUE(within(simulated.sd_exit_time.value().value, std::sqrt(12) * mean.error,
                     0.15 * std::sqrt(12) * mean.error));
}

TEST(Fit, CompletesShortSpecimensAndLeavesOutUselessOnes) {
  Measurements tests = made_up_tests(3, 30);
  const double life = tests.specimens[0].readings.back().cycles;
  tests.specimens[0].readings.resize(26);
  tests.specimens.push_back({"still", {{0, 9}, {1e4, 9}, {2e4, 9}}});
  tests.specimens.push_back({"empty", {}});
  std::vector<std::string> warnings;
  const auto calibration =
      detail::calibrate(detail::fit_specimens(tests, on_panel, {}, warnings), on_panel);
  EXPECT_THAT(warnings, Contains(HasSubstr(R"(left out: "still", "empty")")));
  EXPECT_THAT(calibration.warnings, Contains(HasSubstr("1 of 3 specimens end before")));
  EXPECT_TRUE(within(calibration.lives[0], life, 1e-4 * life));
}

TEST(Fit, NamesWhatIsWrong) {
  const Measurements tests = made_up_tests(2, 8);
  EXPECT_THAT(refusal([&] { fit(tests, {48.28, 80}); }), HasSubstr("not below half the width"));
  EXPECT_THAT(refusal([&] { fit(tests, {0, 152.4}); }), HasSubstr("--stress-range"));
  EXPECT_THAT(refusal([&] {
                fit(tests, {48.28, 152.4, {}, 5});
              }),
              HasSubstr("not above the initial length"));
  EXPECT_THAT(refusal([&] { fit({}, on_panel); }), HasSubstr("no specimen can be fitted"));
  EXPECT_THAT(refusal([&] {
                fit({{{"odd", {{0, 9}, {NAN, 10}}}}}, on_panel);
              }),
              HasSubstr("out of range"));
}

}  // namespace
}  // namespace patina::test

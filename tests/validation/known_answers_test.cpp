// The methods against answers that were computed without Patina; see docs/evidence/validation.md.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "bench/scalar_program.hpp"
#include "patina/patina.hpp"
#include "tests/support/files.hpp"
#include "tests/support/models.hpp"
#include "tests/support/program.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

struct Known {
  std::string clock;
  Estimate mean;
  double sd;
  std::vector<double> curve;  ///< at the example's times
};

// The references' stated errors are taken as standard errors.
constexpr double curve_doubt = standard_errors * 5e-5;
const std::vector<Known> known_answers{
    {"per-stay",
     {527'577, 2},
     222'640,
     {0.02290, 0.06079, 0.20977, 0.50573, 0.78879, 0.93748, 0.99911}},
    {"since-protection-loss",
     {260'945, 10},
     128'870,
     {0.05926, 0.28700, 0.77135, 0.96668, 0.99516, 0.99927, 0.99999}},
    {"since-manufacture", {247'390, 20}, 128'520, {}}};

Study example(const std::string& clock) {
  return Study::parse(edited(contents(examples / "corrosion.toml"), "per-stay", clock));
}

TEST(KnownAnswers, MonteCarlo) {
  for (const auto& [clock, mean, sd, curve] : known_answers) {
    const Result result = simulate(example(clock));
    EXPECT_TRUE(is_consistent(result.mean_exit_time, mean.value, standard_errors * mean.error));
    EXPECT_TRUE(is_consistent(result.sd_exit_time, sd, 50));
    for (std::size_t i = 0; i < curve.size(); ++i) {
      EXPECT_TRUE(is_consistent(result.curve[i].failure_probability, curve[i], curve_doubt));
    }
  }
}

TEST(KnownAnswers, MonteCarloInTheFarTail) {
  const Result result =
      simulate(Study(study_of(three_environments(), {42'795, 43'800})), {.paths = 100'000'000});
  EXPECT_EQ(result.curve[0].failure_probability.value, 0);
  EXPECT_TRUE(is_consistent(result.curve[1].failure_probability, 2.0962e-6));
  EXPECT_NEAR(double(result.sampling->stays) / 1e8, 11.2, 0.05);
}

TEST(KnownAnswers, Pde) {
  for (const auto& [clock, mean, sd, curve] : known_answers) {
    const Result result = solve_pde(example(clock));
    EXPECT_TRUE(result.converged);
    EXPECT_NEAR(result.mean_exit_time->value, mean.value, 1e-4 * mean.value);
    EXPECT_TRUE(covers(result.mean_exit_time, mean.value, standard_errors * mean.error));
    for (std::size_t i = 0; i < curve.size(); ++i) {
      EXPECT_NEAR(result.curve[i].failure_probability.value, curve[i], 5e-4);
    }
    EXPECT_GT(result.convergence->observed_order, 1.9);
  }
}

TEST(KnownAnswers, Quantization) {
  for (const auto& [clock, mean, sd, curve] : known_answers) {
    const Result result = solve_quantization(example(clock));
    EXPECT_TRUE(covers(result.mean_exit_time, mean.value));
    EXPECT_LT(result.mean_exit_time->error, 0.01 * mean.value);
    EXPECT_TRUE(covers(result.second_moment, mean.value * mean.value + sd * sd));
    for (std::size_t i = 0; i < curve.size(); ++i) {
      EXPECT_TRUE(covers(result.curve[i].failure_probability, curve[i], curve_doubt));
    }
  }
}

TEST(KnownAnswers, TheQuantizationErrorFallsAsThePointsGrow) {
  double previous_gap = 1;
  double previous_error = INFINITY;
  for (const int points : {8, 64, 512}) {
    const Result result = solve_quantization(example("per-stay"), {points});
    double gap = 0;
    for (std::size_t i = 0; i < result.curve.size(); ++i) {
      gap = std::max(
          gap, std::abs(result.curve[i].failure_probability.value - known_answers[0].curve[i]));
    }
    EXPECT_LT(gap, std::exchange(previous_gap, gap) / 2);
    EXPECT_LT(result.mean_exit_time->error, previous_error / 2);
    previous_error = result.mean_exit_time->error;
  }
}

TEST(KnownAnswers, ThePlainScalarProgramAgreesWithThePde) {
  const auto [value, error] = baseline::corrosion_life(2'000'000, 1);
  const Estimate pde = *solve_pde(example("per-stay")).mean_exit_time;
  EXPECT_TRUE(is_consistent(Estimate{value, error}, pde.value, pde.error));
}

TEST(KnownAnswers, ThePdeAgreesWithMonteCarloForEveryLawAndClock) {
  for (const Clock clock : all_clocks) {
    const Comparison comparison =
        compare(Study(study_of(every_law(clock), {8, 12, 16, 20, 30})),
                {.simulation = {.paths = 2'000'000}, .quantization = {100}});
    EXPECT_EQ(comparison.verdict, Verdict::agree);
  }
}

TEST(KnownAnswers, BothExamplesAgree) {
  for (const char* name : {"corrosion.toml", "corrosion-since-protection-loss.toml"}) {
    const Outcome outcome = run_patina({"compare", examples / name, "--json"});
    EXPECT_EQ(outcome.status, 0);
    EXPECT_EQ(outcome.json()["verdict"], "agree");
    EXPECT_EQ(outcome.json()["results"][0]["paths"], 10'000'000);
  }
}

}  // namespace
}  // namespace patina::test

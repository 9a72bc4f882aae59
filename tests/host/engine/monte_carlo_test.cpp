#include <gmock/gmock.h>

#include <algorithm>
#include <atomic>
#include <cmath>

#include "host/engine/runner.hpp"
#include "host/math/statistics.hpp"
#include "host/study/trajectory.hpp"
#include "patina/patina.hpp"
#include "tests/support/files.hpp"
#include "tests/support/simulators.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// 5 plus an exponential time of mean 10.
const CorrosionSpec memoryless = coating_plus_five({LawKind::exponential, {0.1, 0}});

std::string digits_of(const Study& study, Result result) {
  result.seconds = 0;
  result.details.clear();
  return to_json(study, result);
}

TEST(MonteCarlo, MatchesACompoundPoissonLaw) {
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    const Result result = simulate(Study(study_of(WetAndDry::spec(), {3.9, 4.1, 8, 12, 40})),
                                   {.paths = 400'000, .precision = precision});
    EXPECT_TRUE(is_consistent(result.mean_exit_time, WetAndDry::mean));
    EXPECT_TRUE(is_consistent(result.sd_exit_time, std::sqrt(WetAndDry::variance)));
    EXPECT_TRUE(is_consistent(result.second_moment, 176));
    for (const CurvePoint& point : result.curve) {
      EXPECT_TRUE(is_consistent(point.failure_probability, WetAndDry::failed_by(point.time)));
    }
  }
}

TEST(MonteCarlo, MatchesTheDensityHazardAndQuantilesOfAnExponentialLife) {
  const Result result = simulate(Study(study_of(memoryless, {8, 15, 45})), {.paths = 400'000});
  for (const CurvePoint& point : result.curve) {
    EXPECT_TRUE(is_consistent(point.density, 0.1 * std::exp(0.5 - 0.1 * point.time)));
    EXPECT_TRUE(is_consistent(point.hazard, 0.1));
    EXPECT_TRUE(is_consistent(point.mean_residual_life, 10));
  }
  ASSERT_EQ(result.quantiles.size(), 7);
  for (const auto& [probability, time] : result.quantiles) {
    EXPECT_TRUE(is_consistent(time, 5 - 10 * std::log1p(-probability)));
  }
}

TEST(MonteCarlo, CountsAndReportsCensoredPaths) {
  const Result result = simulate(Study(study_of(memoryless, {10, 15}, 15)), {.paths = 100'000});
  EXPECT_TRUE(is_consistent(result.censored_share, std::exp(-1)));
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 15 - 10 * std::exp(-1)));
  EXPECT_DOUBLE_EQ(result.curve.back().failure_probability.value, 1 - result.censored_share->value);
  EXPECT_FALSE(result.quantiles.back().time);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("outlive the horizon")));
}

TEST(MonteCarlo, TalliesAreThoseOfTheExitTimes) {
  std::vector<double> times;
  const auto keep = [&](std::uint64_t first, std::span<const double> more) {
    EXPECT_EQ(first, 40 + times.size());
    times.insert(times.end(), more.begin(), more.end());
  };
  const Study study(study_of(three_environments(), {4e5}));
  const Result result =
      simulate(study, {.paths = 9000, .first_path = 40, .batch = 1234, .on_exit_times = keep});
  ASSERT_EQ(times.size(), 9000);
  EXPECT_NEAR(result.mean_exit_time->value, mean_of(times).value, 1e-3);
  EXPECT_NEAR(result.mean_exit_time->error, mean_of(times).error, 1e-3);
  EXPECT_EQ(result.curve[0].failure_probability.value,
            double(std::ranges::count_if(times, [](double time) { return time <= 4e5; })) / 9000);
  EXPECT_EQ(digits_of(study, result),
            digits_of(study, simulate(study, {.paths = 9000, .first_path = 40})));
}

TEST(MonteCarlo, DigitsDependOnTheSeedAlone) {
  const Study study(study_of(three_environments(), {1e5, 5e5}, 1e6));
  for (const auto target : {std::optional<double>(), std::optional(0.03)}) {
    const auto run = [&](std::uint64_t seed, std::uint64_t batch, int threads) {
      const SimulationOptions options{
          .paths = 50'001, .target_error = target, .seed = seed, .batch = batch};
      return simulate(study, options, {.threads = threads});
    };
    const std::string expected = digits_of(study, run(7, 0, 1));
    EXPECT_EQ(digits_of(study, run(7, 997, 2)), expected);
    EXPECT_EQ(digits_of(study, run(7, 20'000, 5)), expected);
    EXPECT_NE(run(8, 0, 1).mean_exit_time->value, run(7, 0, 1).mean_exit_time->value);
  }
}

TEST(MonteCarlo, NoFailureGivesABoundAndNotZeroPlusOrMinusZero) {
  const Result result = simulate(Study(study_of(memoryless, {4})), {.paths = 10'000});
  EXPECT_EQ(result.curve[0].failure_probability.value, 0);
  EXPECT_GT(result.curve[0].failure_probability.error, 0);
  EXPECT_NEAR(result.curve[0].interval->upper, 3e-4, 1e-6);
}

TEST(MonteCarlo, ACertainExitTimeHasNoSpread) {
  const Result result = simulate(Study(study_of(coating_plus_five(constant(3)), {7.9, 8.1})),
                                 {.paths = 1000, .precision = Precision::float64});
  EXPECT_NEAR(result.mean_exit_time->value, 8, 1e-8);
  EXPECT_LT(result.sd_exit_time->value, 1e-8);
  EXPECT_EQ(result.curve[0].failure_probability.value, 0);
  EXPECT_EQ(result.curve[1].failure_probability.value, 1);
}

TEST(MonteCarlo, TheErrorOfACertainExitTimeCoversItsRounding) {
  const Study study(study_of(coating_plus_five(constant(0.1)), {1}));
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    const Result result = simulate(study, {.paths = 100'000, .precision = precision});
    EXPECT_TRUE(is_consistent(result.mean_exit_time, 5.1));
    EXPECT_LT(result.mean_exit_time->error, 1e-6);
    EXPECT_THAT(result.warnings, testing::IsEmpty());
  }
}

TEST(MonteCarlo, WarnsOfAHeavyTail) {
  const CorrosionSpec spec{1, Clock::per_stay, constant(0), {{"", 1e9, 0, uniform(0, 1)}}};
  EXPECT_THAT(simulate(Study(study_of(spec, {2})), {.paths = 10'000}).warnings,
              Contains(HasSubstr("a few paths dominate")));
}

TEST(TargetError, IsReachedWithoutWaste) {
  const Result result = simulate(Study(study_of(memoryless, {6})), {.target_error = 0.01});
  const auto [probability, error] = result.curve[0].failure_probability;
  EXPECT_TRUE(result.converged);
  EXPECT_LE(error / probability, 0.01);
  EXPECT_GT(error / probability, 0.008);
}

TEST(TargetError, IsNotReachedBySeeingNoFailure) {
  const Result result =
      simulate(Study(study_of(memoryless, {4})), {.paths = 200'000, .target_error = 0.1});
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.sampling->paths, 200'000);
  EXPECT_THAT(result.warnings, Contains(HasSubstr("too few of 200000 paths failed")));
}

TEST(MonteCarlo, AStoppedRunEqualsAShorterOne) {
  const Study study(study_of(three_environments(), {4e5}));
  std::atomic<bool> stop = false;
  const Control control{0, &stop, [&](std::string_view, double share) { stop = share > 0.25; }};
  const Result partial = simulate(study, {.paths = 10'000, .batch = 1000}, control);
  EXPECT_TRUE(partial.partial);
  EXPECT_EQ(partial.sampling->paths, 3000);
  EXPECT_EQ(partial.mean_exit_time->value, simulate(study, {.paths = 3000}).mean_exit_time->value);
  EXPECT_THROW(simulate(study, {}, control), Interrupted);
}

TEST(MonteCarlo, RefusesAModelThatPracticallyNeverFails) {
  const Study study(
      study_of(CorrosionSpec{1, Clock::per_stay, constant(0), {{"", 1, 0, constant(1e-12)}}}, {1}));
  EXPECT_THAT(refusal([&] { simulate(study); }), HasSubstr("never fails"));
}

TEST(MonteCarlo, RefusesBadOptions) {
  const Study study(study_of(memoryless, {6}));
  for (const SimulationOptions& options : std::vector<SimulationOptions>{
           {.paths = 0}, {.target_error = NAN}, {.first_path = UINT64_MAX - 5}, {.simd = "mmx"}}) {
    EXPECT_THROW(simulate(study, options), InputError);
  }
}

TEST(Trajectory, RisesToTheThresholdAtThePathsExitTime) {
  for (const auto& [spec, precision, horizon] : kernel_cases()) {
    const Paths paths = run_paths(*on_cpu(spec, precision), {3, horizon}, {0, 20});
    for (std::uint64_t path = 0; path < paths.times.size(); ++path) {
      const auto points = trace_path(tabled(spec, precision), {3, horizon}, path);
      const bool censored = std::isinf(paths.times[path]);
      EXPECT_NEAR(points.front().values[0], damages_of(spec).lower, 1e-6 * damages_of(spec).lower);
      EXPECT_EQ(points.back().time, censored ? horizon : paths.times[path]);
      EXPECT_EQ(points.back().event, censored ? detail::Event::censored : detail::Event::failure);
      EXPECT_TRUE(censored || within(points.back().values[0] / damages_of(spec).upper, 1, 1e-5));
    }
  }
}

TEST(Pacer, KeepsLaunchesShort) {
  for (const double paths_per_second : {1e6, 1e8, 1e10}) {
    detail::Pacer pacer(11, 20'480);
    for (int launch = 0; launch < 10; ++launch) {
      const double seconds = double(pacer.batch()) / paths_per_second;
      EXPECT_LT(seconds, 0.5);
      pacer.observe(pacer.batch(), seconds);
    }
    EXPECT_NEAR(double(pacer.batch()) / paths_per_second, 0.05, 0.02);
  }
}

TEST(Tally, HoldsMorePathsThan32BitsCount) {
  const detail::Bins bins{{0, 0, 0, 1, 1}, {0}, {INT32_MAX}};
  const double time = 0x1p43;
  detail::Tally tally(bins);
  tally.add(bins.view(), &time, 1);
  for (int doubling = 0; doubling < 40; ++doubling) tally += detail::Tally(tally);
  EXPECT_EQ(tally.counts[0], 1ULL << 40);
  EXPECT_TRUE(tally.sums.squared_ticks == detail::uint128{1} << 126);
}

TEST(BinomialInterval, HasClopperAndPearsonsValues) {
  const Interval interval = detail::binomial_interval(5, 20, 0.025);
  EXPECT_NEAR(interval.lower, 0.08657, 1e-5);
  EXPECT_NEAR(interval.upper, 0.49105, 1e-5);
}

}  // namespace
}  // namespace patina::test

#include "patina/patina.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <cmath>

#include "host/models/corrosion/pde/corrosion_pde.hpp"
#include "patina/error.hpp"
#include "tests/support/models.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

Result run_pde(const detail::StudyData& study, const PdeOptions& options, const Control& control) {
  return solve_pde(Study(study), options, control);
}

TEST(Pde, MatchesACompoundPoissonLawUnderEveryClock) {
  for (const Clock clock : all_clocks) {
    const Result result = run_pde(study_of(WetAndDry::spec(clock), {2, 8, 12, 30}), {}, {});
    EXPECT_TRUE(result.converged);
    EXPECT_TRUE(covers(result.mean_exit_time, WetAndDry::mean));
    EXPECT_LE(result.mean_exit_time->error, 1e-4 * WetAndDry::mean);
    for (const CurvePoint& point : result.curve) {
      EXPECT_TRUE(covers(point.failure_probability, WetAndDry::failed_by(point.time)));
      EXPECT_LE(point.failure_probability.error, 5e-4);
    }
  }
}

TEST(Pde, MatchesASingleStayAtARandomRate) {
  // T = 6 / rate, with the rate uniform on (1, 3).
  for (const Clock clock : all_clocks) {
    const CorrosionSpec spec{6, clock, constant(0), {{"", 1e12, 0, uniform(1, 3)}}};
    const Result result = run_pde(study_of(spec, {3, 4}), {1e-3}, {});
    EXPECT_TRUE(covers(result.mean_exit_time, 3 * std::log(3)));
    EXPECT_TRUE(covers(result.curve[0].failure_probability, 0.5));
    EXPECT_TRUE(covers(result.curve[1].failure_probability, 0.75));
  }
}

TEST(Pde, MatchesAWeibullCoating) {
  const Result result =
      run_pde(study_of(coating_plus_five({LawKind::weibull, {2, 10}}), {10, 20}), {}, {});
  EXPECT_TRUE(covers(result.mean_exit_time, 5 + 10 * std::tgamma(1.5)));
  EXPECT_TRUE(covers(result.curve[0].failure_probability, -std::expm1(-0.25)));
  EXPECT_TRUE(covers(result.curve[1].failure_probability, -std::expm1(-2.25)));
}

TEST(Pde, StopsTheMeanAtTheHorizon) {
  const CorrosionSpec spec = coating_plus_five({LawKind::exponential, {0.1, 0}});
  const Result result = run_pde(study_of(spec, {10}, 15), {}, {});
  EXPECT_TRUE(covers(result.mean_exit_time, 15 - 10 * std::exp(-1)));
  EXPECT_TRUE(covers(result.censored_share, std::exp(-1)));
}

TEST(Pde, GivesTheMeanRemainingLifeAgainstState) {
  // Each unit of wet time left takes 3 in all, and a dry stay adds its own 2.
  for (const Clock clock : {Clock::per_stay, Clock::since_protection_loss}) {
    const auto table = detail::remaining_life_table(WetAndDry::spec(clock), {1e-3}, {});
    ASSERT_GE(table.size(), 128);
    for (const detail::RemainingLife& row : table) {
      ASSERT_TRUE(covers(row.life, 6 * (2 - row.loss) + 2 * double(row.environment)))
          << "loss " << row.loss << ", clock " << row.clock;
    }
  }
}

TEST(Pde, CanBeStopped) {
  const std::atomic<bool> stop = true;
  EXPECT_THROW(run_pde(study_of(three_environments(), {1e5}), {}, {.stop = &stop}), Interrupted);
}

}  // namespace
}  // namespace patina::test

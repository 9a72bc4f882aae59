// Whether the stated errors are the true ones.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "host/math/statistics.hpp"
#include "patina/patina.hpp"
#include "tests/support/simulators.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

TEST(ErrorBars, MatchTheScatterOverSeeds) {
  // 5 plus an exponential time of mean 10.
  const Study study(study_of(coating_plus_five({LawKind::exponential, {0.1, 0}}), {15}));
  const double survival = std::exp(-1);
  constexpr std::uint64_t runs = 1000;
  std::map<std::string, std::vector<double>> squared_scores;
  std::uint64_t covered = 0;
  for (std::uint64_t seed = 1; seed <= runs; ++seed) {
    const Result result = simulate(study, {.paths = 50'000, .seed = seed}, {.threads = 1});
    const auto score = [&](const char* name, const std::optional<Estimate>& estimate,
                           double truth) {
      squared_scores[name].push_back(std::pow((estimate->value - truth) / estimate->error, 2));
    };
    const CurvePoint& point = result.curve[0];
    score("mean", result.mean_exit_time, 15);
    score("sd", result.sd_exit_time, 10);
    score("second moment", result.second_moment, 325);
    score("median", result.quantiles[3].time, 5 + 10 * std::numbers::ln2);
    score("99% quantile", result.quantiles[6].time, 5 + 10 * std::log(100));
    score("probability", point.failure_probability, 1 - survival);
    score("density", point.density, 0.1 * survival);
    score("hazard", point.hazard, 0.1);
    score("mean residual life", point.mean_residual_life, 10);
    covered +=
        point.interval->lower < 1 - survival && 1 - survival < point.interval->upper ? 1U : 0U;
  }
  for (const auto& [name, scores] : squared_scores) {
    EXPECT_TRUE(is_consistent(mean_of(scores), 1)) << name;
  }
  EXPECT_TRUE(is_consistent(detail::share_of(covered, runs), 0.95));
}

TEST(ErrorBars, NeighbouringPathsAndSeedsAreUncorrelated) {
  const auto cpu = on_cpu(WetAndDry::spec());
  constexpr std::uint64_t count = 1'000'000;
  const std::vector<double> own = run_paths(*cpu, {1, no_horizon}, {0, count}).times;
  for (const auto& [seed, first] : {std::pair{1UL, 1UL}, {1, 32}, {1, 1UL << 32}, {2, 0}}) {
    std::vector<double> products = run_paths(*cpu, {seed, no_horizon}, {first, count}).times;
    for (std::size_t i = 0; i < count; ++i) {
      products[i] = (products[i] - WetAndDry::mean) * (own[i] - WetAndDry::mean);
    }
    EXPECT_TRUE(is_consistent(mean_of(products), 0));
  }
}

TEST(Precision, PairedPathsDifferInTheMeanByLessThanOneInAHundredThousand) {
  for (const Clock clock : all_clocks) {
    for (const auto& model : {std::pair{"The example", three_environments(clock)},
                              {"One with every law", every_law(clock)}}) {
      const auto paths_in = [&](Precision precision) {
        return run_paths(*on_cpu(model.second, precision, 2), {1, no_horizon}, {0, 2'000'000})
            .times;
      };
      const std::vector<double> precise = paths_in(Precision::float64);
      std::vector<double> gaps = paths_in(Precision::float32);
      std::ranges::transform(gaps, precise, gaps.begin(), std::minus<>());
      const double mean = mean_of(precise).value;
      const Estimate gap = mean_of(gaps);
      EXPECT_LT(std::abs(gap.value) + standard_errors * gap.error, 1e-5 * mean);
      fmt::print("| {} | `{}` | {:.2g} ± {:.1g} |\n", model.first,
                 detail::clock_names.at(static_cast<std::size_t>(clock)), gap.value / mean,
                 gap.error / mean);
    }
  }
}

}  // namespace
}  // namespace patina::test

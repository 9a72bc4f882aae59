#include "host/methods/quantization/quantization.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <map>

#include "host/methods/quantization/quantized_chain.hpp"
#include "patina/patina.hpp"
#include "tests/support/models.hpp"
#include "tests/support/poisson_chains.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

Result solve_poisson(int points, double unit = 1, int threads = 0) {
  PoissonChains chains(unit);
  return run_quantization(chains, {.times = {2.5, 4.5, 5.5, 7.5}, .horizon = {}}, {points},
                          {.threads = threads});
}

TEST(Quantization, SolvesAModelThatItKnowsOnlyByItsChains) {
  const Result result = solve_poisson(100);
  EXPECT_TRUE(covers(result.mean_exit_time, PoissonChains::mean));
  EXPECT_LT(result.mean_exit_time->error, 0.01 * PoissonChains::mean);
  EXPECT_TRUE(covers(result.second_moment, PoissonChains::second_moment));
  for (const CurvePoint& point : result.curve) {
    EXPECT_TRUE(covers(point.failure_probability, PoissonChains::failed_by(point.time)));
  }
}

TEST(Quantization, DependsOnNeitherUnitsNorThreads) {
  const Result expected = solve_poisson(20, 1, 1);
  const Result result = solve_poisson(20, 0x1p40, 3);
  EXPECT_EQ(result.second_moment->value, expected.second_moment->value);
  EXPECT_EQ(result.curve[1].failure_probability.value, expected.curve[1].failure_probability.value);
}

TEST(Quantization, ModesNeverShareACell) {
  detail::quantization::QuantizedChain chain(1);
  chain.add({1, {0, 4, 4, 0, 4}, {1, 1, 1, 1, 1}}, {});
  std::map<int, unsigned> chains_of_mode;
  for (const auto& cell : chain.layers().front()) chains_of_mode[cell.mode] += cell.chains;
  EXPECT_EQ(chains_of_mode, (std::map<int, unsigned>{{0, 2}, {4, 3}}));
}

TEST(Quantization, MatchesACompoundPoissonLaw) {
  const Result result = solve_quantization(Study(study_of(WetAndDry::spec(), {8, 12, 30})), {60});
  EXPECT_TRUE(covers(result.mean_exit_time, WetAndDry::mean));
  EXPECT_TRUE(covers(result.sd_exit_time, std::sqrt(WetAndDry::variance)));
  for (const CurvePoint& point : result.curve) {
    EXPECT_TRUE(covers(point.failure_probability, WetAndDry::failed_by(point.time)));
  }
}

TEST(Quantization, StopsTheMeanAtTheHorizon) {
  const CorrosionSpec spec = coating_plus_five({LawKind::exponential, {0.1, 0}});
  const Result result = solve_quantization(Study(study_of(spec, {10}, 15)), {60});
  EXPECT_TRUE(covers(result.mean_exit_time, 15 - 10 * std::exp(-1)));
  EXPECT_TRUE(covers(result.censored_share, std::exp(-1)));
}

TEST(Quantization, OwnsUpToBlurringANarrowLaw) {
  const CorrosionSpec spec = coating_plus_five(uniform(19.9, 20.1));
  const Result result = solve_quantization(Study(study_of(spec, {24.92, 25, 25.08})), {60});
  EXPECT_THAT(result.warnings, testing::Contains(testing::HasSubstr("Raise --points")));
  for (const CurvePoint& point : result.curve) {
    EXPECT_TRUE(covers(point.failure_probability, (point.time - 24.9) / 0.2));
  }
}

}  // namespace
}  // namespace patina::test

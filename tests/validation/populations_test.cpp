// The methods on populations: rare failures with known answers, and the truth of their errors.
#include "tests/support/rare_processes.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

TEST(RareProcesses, AreFoundToTwoPerCentByEachMethod) {
  for (const RareProcess& process : rare_processes()) {
    for (const SamplingMethod method : {SamplingMethod::automatic, SamplingMethod::importance}) {
      const Result result = simulate(process.study(), {.target_error = 0.02, .method = method});
      const Estimate found = result.curve[0].failure_probability;
      EXPECT_TRUE(is_consistent(found, process.probability))
          << process.name << ", " << result.method;
      EXPECT_TRUE(result.converged && found.error <= 0.0201 * found.value) << process.name;
      EXPECT_LT(result.evaluations.value(), 3'000'000) << process.name;
    }
  }
}

TEST(RareProcesses, IncludeTheBuiltInCorrosionAsFormulas) {
  const Result result = simulate(example_at("corrosion", "43000, 43800"),
                                 {.target_error = 0.02, .method = SamplingMethod::splitting});
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, 8.342e-9));
  EXPECT_TRUE(is_consistent(result.curve[1].failure_probability, 2.0962e-6));
}

/// The mean square of errors in standard errors is 1. Each seed has a model of its own.
TEST(RareProcesses, HaveErrorsThatAreTheirSpread) {
  std::vector<double> squares;
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    const auto count = static_cast<double>(2 + seed % 3), sum = 20 + static_cast<double>(seed % 7);
    const double rate = 0.002 * static_cast<double>(1 + seed % 5) * count * count;
    const RareProcess process{
        "",
        "state = { x = 0, n = 0 }\nfailure = { worn = 'x >= " + std::to_string(sum) +
            "', broken = 'n > " + std::to_string(count) +
            "' }\njump = [{ rate = 1, set.x = 'x + exponential(1)' }, { rate = " +
            std::to_string(rate) + ", set.n = 'n + 1' }]",
        2, 1 - (1 - shocks_reach(sum, 2)) * boost::math::gamma_q(count + 1, 2 * rate)};
    const auto method = seed % 2 == 0 ? SamplingMethod::splitting : SamplingMethod::importance;
    const Estimate found =
        simulate(process.study(), {.target_error = 0.05, .seed = seed, .method = method})
            .curve[0]
            .failure_probability;
    squares.push_back(std::pow((found.value - process.probability) / found.error, 2));
  }
  EXPECT_TRUE(is_consistent(Estimate{mean_of(squares).value, std::sqrt(2.0 / 30)}, 1));
}

TEST(SortedPaths, HaveIntervalsThatCoverTheTruth) {
  constexpr int seeds = 400;
  const Study study = example_at("poisson", "4.5");
  const double truth = boost::math::gamma_p(6, 4.5);
  double held = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    const Result result =
        simulate(study, {.paths = 16'384, .seed = seed, .method = SamplingMethod::array_rqmc});
    const auto [lower, upper] = result.curve[0].interval.value();
    held += lower <= truth && truth <= upper ? 1 : 0;
  }
  EXPECT_TRUE(is_consistent(Estimate{held / seeds, std::sqrt(0.95 * 0.05 / seeds)}, 0.95));
}

}  // namespace
}  // namespace patina::test

// Small probabilities against known answers, and the honesty of their errors.
#include <boost/math/special_functions/gamma.hpp>

#include "host/math/statistics.hpp"
#include "host/study/study.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

void expect_found(const Study& study, double truth, double target, double relative_doubt = 1e-4,
                  SamplingMethod method = SamplingMethod::automatic) {
  const Result result = simulate(study, {.target_error = target, .method = method});
  const Estimate found = result.curve.at(0).failure_probability;
  EXPECT_TRUE(result.converged) << study.data().source;
  EXPECT_LE(found.error, target * found.value) << study.data().source;
  EXPECT_TRUE(is_consistent(found, truth, standard_errors * relative_doubt * truth))
      << study.data().source;
  fmt::print("| {} | {:.5g} | {:.4g} ± {:.2g} | {:+.1f} | {} | {:.2f} |\n", study.data().source,
             truth, found.value, found.error, (found.value - truth) / found.error, result.method,
             result.seconds);
}

TEST(RareEvents, AutoSolvesTheBenchmarkProblems) {
  for (const Problem& problem : benchmark_problems)
    expect_found(problem.study(), problem.probability, 0.02, problem.relative_doubt);
}

TEST(RareEvents, AutoSolvesOthersOfTheirFamily) {
  using detail::normal_upper_tail;
  for (const Problem& problem :
       std::vector<Problem>{{"sphere", boost::math::gamma_q(10, 40),
                             "80 - (" + sum_of("x{}^2", 1, 20) + ")", Laws(20, standard)},
                            {"series", 8 * normal_upper_tail(5.5),
                             "5.5 - max(abs(x1), abs(x2), abs(x3), abs(x4))", Laws(4, standard)},
                            {"parallel", std::pow(normal_upper_tail(2), 5),
                             "2 - min(x1, x2, x3, x4, x5)", Laws(5, standard)},
                            {"sum", boost::math::gamma_p(20, 3.5), sum_of("x{}", 1, 20) + " - 3.5",
                             Laws(20, law_of("exponential", 1))},
                            {"gamma", boost::math::gamma_p(3, 1e-3), "x1 + x2 - 0.001",
                             Laws(2, "law = 'gamma', shape = 1.5, scale = 1")}})
    expect_found(problem.study(), problem.probability, 0.02);
}

TEST(RareEvents, ReachTheFarTailsOfCorrosionAndOfThePipeline) {
  for (const char* const model : {"corrosion", "corrosion-formulas"}) {
    expect_found(example_at(model, "43800"), 2.0962e-6, 0.02);
    expect_found(example_at(model, "43000"), 8.342e-9, 0.02);
  }
  expect_found(example_at("corrosion", "43800"), 2.0962e-6, 0.1, 1e-4, SamplingMethod::subset);
  for (const SamplingMethod method :
       {SamplingMethod::importance, SamplingMethod::directional, SamplingMethod::subset})
    expect_found(example_at("pipeline", "15"), 1.24609e-10, 0.05, 1e-4, method);
}

TEST(RareEvents, ReachThoseOfProcessesThatJumpToFailure) {
  expect_found(example_at("poisson", "0.5"), boost::math::gamma_p(10, 0.5), 0.05);
  const Study crack = example_at("crack", "205000");
  const Estimate solved = solve_pde(crack).curve[0].failure_probability;
  EXPECT_TRUE(
      is_consistent(simulate(crack, {.target_error = 0.1, .method = SamplingMethod::automatic})
                        .curve[0]
                        .failure_probability,
                    solved.value, solved.error));

  // Three faults at once, where each is soon repaired. The chain's forward equations give the
  // truth.
  std::array<double, 4> chances{1};
  for (int step = 0; step < 100'000; ++step) {
    const auto [a, b, c, failed] = chances;
    const double up = 0.01 * 1e-4, down = 1e-4;
    chances = {a - up * a + down * b, b + up * (a - b) + down * (2 * c - b),
               c + up * (b - c) - down * 2 * c, failed + up * c};
  }
  expect_found(pdmp("state.n = 0\nfailure = 'n >= 3'\njump = [{ rate = 0.01, set.n = 'n + 1' }, { "
                    "rate = 'n', set.n = 'n - 1' }]",
                    "times = [10]\nhorizon = 10"),
               chances[3], 0.1);
}

TEST(RareEvents, EachMethodsIntervalsCoverTheTruth) {
  constexpr int seeds = 60;
  const Problem& problem = *std::ranges::find(benchmark_problems, "Four branches", &Problem::name);
  const Study study = problem.study();
  for (int method = 1; method <= static_cast<int>(SamplingMethod::subset); ++method) {
    double held = 0;
    for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
      const Result result = simulate(
          study, {.paths = 32'768, .seed = seed, .method = static_cast<SamplingMethod>(method)});
      const auto [lower, upper] = result.curve[0].interval.value_or(Interval{});
      held += lower <= problem.probability && problem.probability <= upper ? 1 : 0;
    }
    EXPECT_TRUE(is_consistent(Estimate{held / seeds, std::sqrt(0.95 * 0.05 / seeds)}, 0.95))
        << method;
  }
}

TEST(Sobol, NeedsATenthOfThePathsForTheMeanCorrosionLife) {
  const Study study = Study::read(examples / "corrosion.toml");
  std::vector<double> variances;  // over that of plain paths
  for (std::uint64_t seed = 1; seed <= 6; ++seed) {
    const Result result = simulate(study, {.seed = seed, .method = SamplingMethod::sobol});
    EXPECT_TRUE(is_consistent(result.mean_exit_time, 527'577, 2));
    const double ratio = result.mean_exit_time.value_or(Estimate{}).error /
                         result.sd_exit_time.value_or(Estimate{}).value;
    variances.push_back(ratio * ratio *
                        static_cast<double>(result.sampling.value_or(Sampling{}).paths));
  }
  EXPECT_LT(mean_of(variances).value, 0.1);
}

}  // namespace
}  // namespace patina::test

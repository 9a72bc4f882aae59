// The sampling methods other than plain Monte Carlo.
#include <set>

#include "host/engine/runnable.hpp"
#include "host/math/sobol.hpp"
#include "host/math/statistics.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/problems.hpp"
#include "tests/support/simulators.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

constexpr std::array rare_methods{SamplingMethod::importance, SamplingMethod::directional,
                                  SamplingMethod::subset};

Study of_normals(const std::string& g) {
  return Problem{"problem", 0, g, Laws(2, standard)}.study();
}

TEST(Sobol, TheFirstTwoAxesFillEveryBoxHoweverScrambled) {
  const detail::Sobol sobol(2);
  detail::RandomStream stream(5, detail::RandomStream::sampling);
  std::array<std::vector<double>, 2> axes{std::vector<double>(256), std::vector<double>(256)};
  for (std::size_t axis = 0; axis < 2; ++axis)
    sobol.fill(axis, detail::Sobol::Scramble(stream), 512, axes.at(axis));
  for (int columns = 1; columns <= 256; columns *= 2) {
    std::set<std::pair<int, int>> boxes;
    const auto cell = [](double offset, int cells) {
      return static_cast<int>((offset < 0 ? offset + 1 : offset) * cells);
    };
    for (std::size_t i = 0; i < 256; ++i)
      boxes.emplace(cell(axes[0][i], columns), cell(axes[1][i], 256 / columns));
    EXPECT_EQ(boxes.size(), 256);
  }
}

TEST(GivenDraws, ThoseOfAnotherSeedGiveItsPathsOnEveryInstructionSet) {
  constexpr std::uint32_t paths = 77, dimension = 1 + 4 * 60;
  std::vector<double> draws;
  for (std::uint32_t i = 0; i < dimension * paths; ++i) {
    const std::uint32_t place = i / paths + 3;  // the start takes one draw of block 0
    draws.push_back(detail::draw_block<double>(9, 5 + i % paths, place / 4)
                        .draw[place < 4 ? 0 : place % 4]
                        .offset);
  }
  const detail::Runnable model =
      runnable(Study::read(examples / "corrosion.toml").data(), Precision::float64);
  for (const detail::InstructionSet& set : detail::instruction_sets()) {
    const auto cpu = model.on_cpu(set, 1);
    EXPECT_EQ(run_paths(*cpu, {1, no_horizon, {draws.data(), 5, paths, dimension, model.layout}},
                        {5, paths}),
              run_paths(*cpu, {9, no_horizon}, {5, paths}));
  }
}

TEST(Sampling, EvenPointsSharpenTheEstimatesOfAProcess) {
  const Study study = Study::read(examples / "poisson.toml");
  const Result plain = simulate(study, {.paths = 100'000});
  for (const SamplingMethod method : {SamplingMethod::sobol, SamplingMethod::stratified}) {
    const Result even = simulate(study, {.paths = 100'000, .method = method});
    EXPECT_EQ(even.sampling.value_or(Sampling{}).paths, 100'000);
    EXPECT_TRUE(is_consistent(even.mean_exit_time, 5.125));
    EXPECT_LT(even.mean_exit_time.value_or(Estimate{}).error,
              0.7 * plain.mean_exit_time.value_or(Estimate{}).error);
    const Result aimed = simulate(study, {.target_error = 0.02, .method = method});
    EXPECT_LE(aimed.curve[0].failure_probability.error,
              0.02 * aimed.curve[0].failure_probability.value);
  }
}

TEST(Sampling, TheDigitsDoNotDependOnTheThreads) {
  const Study study = example_at("pipeline", "20, 30");
  for (int method = 1; method <= static_cast<int>(SamplingMethod::automatic); ++method) {
    const auto with = [&](int threads) {
      const Result result = simulate(
          study, {.paths = 10'000, .method = static_cast<SamplingMethod>(method)}, {threads});
      return std::pair(result.curve[0].failure_probability.value,
                       result.curve[1].failure_probability.error);
    };
    EXPECT_EQ(with(1), with(3)) << method;
  }
}

TEST(Sampling, OneRunServesManyTimes) {
  const Study study = limit_state("g = '6 - t - x'\nvariables.x = { " + standard + " }",
                                  "times = { from = 0, to = 2, count = 201 }");
  const Result result =
      simulate(study, {.target_error = 0.05, .method = SamplingMethod::importance});
  EXPECT_LT(result.sampling.value_or(Sampling{}).paths, 200'000);
  for (const CurvePoint& point : result.curve) {
    EXPECT_TRUE(
        is_consistent(point.failure_probability, detail::normal_upper_tail(6 - point.time)));
    EXPECT_LE(point.failure_probability.error, 0.05 * point.failure_probability.value);
  }
}

TEST(Sampling, AnImpossibleFailureGetsABound) {
  const Study study =
      Problem{"problem", 0, "x1 - x2", {law_of("uniform", 2, 3), law_of("uniform", 0, 1)}}.study();
  for (const SamplingMethod method : rare_methods) {
    const Result result = simulate(study, {.paths = 5000, .method = method});
    EXPECT_EQ(result.curve[0].failure_probability.value, 0);
    EXPECT_GT(result.curve[0].interval.value_or(Interval{}).upper, 0);
    EXPECT_THAT(result.warnings.at(0), testing::HasSubstr("no failure was found"));
  }
}

TEST(Sampling, FindsAFailureThatNoSlopeLeadsTo) {
  const Result result = simulate(of_normals("if(x1 + x2 > 7, -1, 1)"),
                                 {.target_error = 0.05, .method = SamplingMethod::automatic});
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability,
                            detail::normal_upper_tail(7 / std::numbers::sqrt2)));
}

TEST(Sampling, AFormulaMayGoWrongOnlyWhereThatCannotMatter) {
  for (const SamplingMethod method : rare_methods) {
    const SimulationOptions options{.target_error = 0.1, .method = method};
    EXPECT_TRUE(is_consistent(
        simulate(of_normals("4 - x1 + 1e-9 * sqrt(8 + x2)"), options).curve[0].failure_probability,
        detail::normal_upper_tail(4)));
    EXPECT_THAT([&] { simulate(of_normals("4 - x1 + 1e-9 * sqrt(3 + x2)"), options); },
                testing::ThrowsMessage<ComputationError>(testing::HasSubstr("not a number")));
  }
}

TEST(Sampling, AMissedTargetIsReported) {
  for (const SamplingMethod method : {SamplingMethod::sobol, SamplingMethod::importance}) {
    const Result result =
        simulate(of_normals("3 - x1"), {.paths = 20'000, .target_error = 1e-4, .method = method});
    EXPECT_FALSE(result.converged);
    EXPECT_THAT(result.warnings.at(0), testing::HasSubstr("target error was not reached"));
  }
}

}  // namespace
}  // namespace patina::test

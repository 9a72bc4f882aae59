// Array-RQMC, against closed forms and plain paths.
#include <gmock/gmock.h>

#include <boost/math/special_functions/gamma.hpp>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

Result sorted(const Study& study, std::uint64_t paths, int threads = 0) {
  return simulate(study, {.paths = paths, .method = SamplingMethod::array_rqmc}, {threads});
}

/// Of the mean life.
double variance_ratio(const Result& result) {
  return std::pow(result.sd_exit_time.value().value / result.mean_exit_time.value().error, 2) /
         static_cast<double>(result.sampling.value().paths);
}

TEST(ArrayRqmc, SharpensTheMeanAndTheCurveOfACompoundProcess) {
  const Result result = sorted(pdmp("state.x = 0\nfailure = 'x >= 6'\n"
                                    "jump = [{ rate = 2, set.x = 'x + exponential(1)' }]",
                                    "times = [3]"),
                               100'003);
  double truth = 0;  // the shocks to failure are 1 and a Poisson count
  for (int n = 0; n < 60; ++n)
    truth += boost::math::gamma_p_derivative(n + 1, 6) * boost::math::gamma_p(n + 1, 6);
  EXPECT_EQ(result.sampling.value().paths, 100'003);
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 3.5));
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, truth));
  EXPECT_GT(variance_ratio(result), 20);
}

/// The coating is too small a part of the life for the pilot to see, but must not meet the same
/// points as the first stay does.
TEST(ArrayRqmc, GainsOnBothFormsOfCorrosionWhateverTheThreads) {
  for (const char* name : {"corrosion.toml", "corrosion-formulas.toml"}) {
    const Study study = Study::read(examples / name);
    const Result result = sorted(study, 1 << 17, 1);
    EXPECT_TRUE(is_consistent(result.mean_exit_time, 527'577, 1)) << name;
    EXPECT_GT(variance_ratio(result), 40) << name;
    EXPECT_EQ(sorted(study, 1 << 17, 3).mean_exit_time.value().value,
              result.mean_exit_time.value().value);
  }
}

TEST(ArrayRqmc, AgreesWithPlainPathsInEveryConstruct) {
  for (const Study& study :
       {every_feature(), every_construct(), Study::read(examples / "pipeline.toml")}) {
    const Result plain = simulate(study, {.paths = 4000}), found = sorted(study, 4000);
    const auto agree = [](const Estimate& a, const Estimate& b) {
      return is_consistent(Estimate{a.value, std::hypot(a.error, b.error)}, b.value);
    };
    EXPECT_TRUE(agree(found.mean_exit_time.value(), plain.mean_exit_time.value()));
    for (const auto& [mode, share] : plain.failure_modes)
      EXPECT_TRUE(agree(found.failure_modes.at(mode), share));
    for (std::size_t i = 0; i < plain.states.size(); ++i)
      EXPECT_TRUE(agree(found.states.at(i).mean.value(), plain.states[i].mean.value()));
  }
}

TEST(ArrayRqmc, RunsToATargetOrSaysThatItHasNot) {
  const Study study =
      pdmp("state.n = 0\nfailure = 'n >= 5'\njump = [{ rate = 1, set.n = 'n + 1' }]");
  SimulationOptions options{.target_error = 5e-5, .method = SamplingMethod::array_rqmc};
  const Result result = simulate(study, options);
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 5));
  EXPECT_LE(result.mean_exit_time.value().error, 5.1e-5 * 5);
  options.paths = 1000;
  EXPECT_THAT(simulate(study, options).warnings,
              testing::Contains(testing::HasSubstr("not reached")));
}

TEST(ArrayRqmc, NamesAFormulaThatGoesWrong) {
  const Study study =
      pdmp("state.y = 1\nfailure = 't >= 9'\njump = [{ rate = 1, set.y = 'sqrt(y - 0.5)' }]");
  EXPECT_THAT([&] { sorted(study, 1000); },
              testing::ThrowsMessage<ComputationError>(testing::HasSubstr("sqrt(y - 0.5)")));
}

}  // namespace
}  // namespace patina::test

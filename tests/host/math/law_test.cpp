// The laws, far into their tails, against Boost's own distributions.
#include <boost/math/distributions.hpp>

#include "host/engine/runnable.hpp"
#include "host/math/statistics.hpp"
#include "host/models/pdmp/formula_model.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/simulators.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

Law law_from(const std::string& keys) {
  return limit_state("g = 'x'\nvariables.x = { " + keys + " }")
      .data()
      .limit_state()
      ->inputs.variables[0]
      .law;
}

/// To within what the rounding of the value allows.
template <class Reference>
void expect_tails(const std::string& keys, const Reference& reference, double lower = -HUGE_VAL) {
  const Law law = law_from(keys);
  const double kept = lower > -HUGE_VAL ? cdf(complement(reference, lower)) : 1;
  for (const double z : {-12.7, -5.0, -0.3, 0.0, 2.0, 6.0, 12.7}) {
    if (z < -5 && kept < 1) continue;
    const double x = value_at_normal(law, z), tail = detail::normal_upper_tail(std::abs(z));
    if (x == support(law).lower || x == support(law).upper) continue;
    const double above = cdf(complement(reference, x)) / kept;
    const double found = z > 0 ? above : kept < 1 ? 1 - above : cdf(reference, x);
    EXPECT_NEAR(found, tail, 1e-7 * tail + 1e-15 * std::abs(x) * pdf(reference, x) / kept)
        << keys << " at " << z;

    if (std::abs(z) > 2) continue;
    const auto [slope, bend] = slopes_at_normal(law, z, x);
    const double ahead = value_at_normal(law, z + 1e-3), behind = value_at_normal(law, z - 1e-3);
    EXPECT_NEAR(slope, (ahead - behind) / 2e-3, 1e-4 * slope) << keys;
    EXPECT_NEAR(bend, (ahead - 2 * x + behind) / 1e-6, 1e-3 * slope) << keys;
  }
}

TEST(Laws, KeepTheirDigitsInBothTails) {
  namespace math = boost::math;
  expect_tails("law = 'normal', mean = 3, sd = 2", math::normal(3, 2));
  expect_tails("law = 'lognormal', mean = 1, sd = 1",
               math::lognormal(-std::numbers::ln2 / 2, std::sqrt(std::numbers::ln2)));
  expect_tails("law = 'uniform', lower = 0, upper = 2", math::uniform(0, 2));
  expect_tails("law = 'exponential', rate = 3", math::exponential(3));
  expect_tails("law = 'weibull', shape = 2.5, scale = 7", math::weibull(2.5, 7));
  const double scale = std::sqrt(6.0) / std::numbers::pi;
  expect_tails("law = 'gumbel', mean = 0, sd = 1",
               math::extreme_value(-std::numbers::egamma * scale, scale));
  expect_tails("law = 'gamma', shape = 0.5, scale = 2", math::gamma_distribution(0.5, 2.0));
  expect_tails("law = 'gamma', mean = 6, sd = 3", math::gamma_distribution(4.0, 1.5));
  expect_tails("law = 'beta', alpha = 2, beta = 30", math::beta_distribution(2.0, 30.0));
  expect_tails("law = 'beta', mean = 0.5, sd = 0.25", math::beta_distribution(1.5, 1.5));
  expect_tails("law = 'triangular', lower = 0, mode = 1, upper = 4", math::triangular(0, 1, 4));
  expect_tails("law = 'normal', mean = 0, sd = 1, lower = 10, upper = 39", math::normal(), 10);
  expect_tails("law = 'gamma', shape = 3, scale = 1, truncate.lower = 5",
               math::gamma_distribution(3.0, 1.0), 5);
}

TEST(Laws, TheKernelsTablesHaveTheHostsValues) {
  for (const std::string keys :
       {"law = 'gamma', shape = 0.5, scale = 2", "law = 'gamma', shape = 900, scale = 1",
        "law = 'beta', alpha = 0.7, beta = 5", "law = 'triangular', lower = 0, mode = 0, upper = 4",
        "law = 'normal', mean = 0, sd = 1, lower = 10, upper = 39",
        "law = 'normal', mean = 1e6, sd = 1, lower = 0",
        "law = 'weibull', shape = 2, scale = 1, upper = 1"}) {
    const Study study = pdmp("failure = 't >= x'\nstate.x = { " + keys + " }");
    const auto cpu =
        runnable(study.data(), Precision::float64).on_cpu(detail::instruction_sets().front(), 1);
    const std::vector<double> offsets{1e-37, 1e-9, 0.01, 0.4, -0.2, -1e-4, -1e-12, -1e-37};
    const auto count = static_cast<std::uint32_t>(offsets.size());
    const Paths paths =
        run_paths(*cpu, {1, no_horizon, {offsets.data(), 0, count, 1, {1, 0}}}, {0, count});
    for (std::size_t i = 0; i < count; ++i) {
      const double u = offsets[i], truth = u > 0 ? quantile(law_from(keys), u, 1 - u)
                                                 : quantile(law_from(keys), 1 + u, -u);
      EXPECT_NEAR(paths.times[i], truth, 1e-7 * truth) << keys << " at " << u;
    }
  }
}

TEST(Laws, ATruncatedNormalFarOutHasItsMean) {
  const double mean = detail::normal_density(10) / detail::normal_upper_tail(10);
  const Study study = pdmp(
      "failure = 't >= x'\nstate.x = { law = 'normal', mean = 0, sd = 1, truncate = { lower = 10, "
      "upper = 39 } }");
  EXPECT_TRUE(is_consistent(simulate(study, {.paths = 100'000}).mean_exit_time, mean));
}

TEST(Laws, AreRefusedWithTheReason) {
  for (const auto& [keys, reason] : std::vector<std::pair<std::string, std::string>>{
           {"law = 'normal', mean = 0, sd = 1, lower = 50", "leaves nothing"},
           {"law = 'uniform', lower = 0, upper = 1, truncate = { lower = 2 }", "leaves nothing"},
           {"law = 'normal', mean = 0, sd = 1, lower = 2, upper = 1", "reversed"},
           {"law = 'triangular', lower = 0, mode = 5, upper = 4", "outside the bounds"},
           {"law = 'beta', mean = 0.5, sd = 0.6", "too large"},
           {"law = 'gamma', shape = 0, scale = 1", "shape parameter"},
           {"law = 'gamma', shape = 2, sd = 1", "shape"}})
    EXPECT_THAT(refusal([&text = keys] { law_from(text); }), testing::HasSubstr(reason));
}

}  // namespace
}  // namespace patina::test

// Single paths of the corrosion model, against its definition in long double.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "tests/support/simulators.hpp"

namespace patina::test {
namespace {

using namespace detail;

template <class Function>
long double bisect(Function increasing, long double low, long double high) {
  for (int i = 0; i < 200; ++i) {
    const long double middle = (low + high) / 2;
    (increasing(middle) < 0 ? low : high) = middle;
  }
  return low;
}

/// It shares only the raw draws with the kernels.
long double exit_time_by_definition(const CorrosionSpec& spec, std::uint64_t path) {
  const auto draw = [&](const Law& law, std::uint32_t block, std::uint32_t index,
                        bool flip = false) {
    Draw<double> u = draw_block<double>(1, path, block).draw[index];
    if (flip) u = u.complement();
    return std::max(quantile(law, u.value(), u.complement().value()), 0.0);
  };
  const long double coating_end = draw(spec.protection, 0, 0);
  long double time = 0, margin = spec.threshold;
  for (std::uint32_t n = 0;; ++n) {
    const Environment& here = spec.environments[n % spec.environments.size()];
    const Law stay{LawKind::exponential, {1 / here.mean_stay, 0}};
    const long double end = time + draw(stay, 1 + n / 2, n % 2 * 2, true);
    const long double rate = draw(here.rate, 1 + n / 2, n % 2 * 2 + 1);
    const long double onset = std::max(time, coating_end);
    const long double zero = spec.clock == Clock::per_stay            ? onset
                             : spec.clock == Clock::since_manufacture ? 0
                                                                      : coating_end;
    const long double lag = std::max(here.transition_time, 1e-100);
    const auto excess = [&](long double t) {
      return rate *
                 (t - onset + lag * (std::exp((zero - t) / lag) - std::exp((zero - onset) / lag))) -
             margin;
    };
    if (end > onset && excess(end) >= 0) return bisect(excess, onset, end);
    if (end > onset) margin = -excess(end);
    time = end;
  }
}

TEST(Corrosion, PathsFollowTheDefinition) {
  for (const Clock clock : all_clocks) {
    for (const CorrosionSpec& spec : {three_environments(clock), every_law(clock)}) {
      const Paths paths = run_paths(*on_cpu(spec, Precision::float64), {1, no_horizon}, {0, 300});
      for (std::uint64_t path = 0; path < paths.times.size(); ++path) {
        const auto expected = static_cast<double>(exit_time_by_definition(spec, path));
        ASSERT_NEAR(paths.times[path], expected, 1e-10 * expected) << "path " << path;
      }
    }
  }
}

template <class Real>
void expect_roots(double tolerance) {
  for (const Real maturity : {Real(0), Real(1e-6), Real(0.01), Real(0.5), Real(1)}) {
    for (int step = -200; step <= 200; ++step) {
      const auto margin = static_cast<Real>(std::pow(10.0, step / 20.0));
      const auto excess = [&](long double x) {
        return x + (1 - static_cast<long double>(maturity)) * std::expm1(-x) - margin;
      };
      const auto root = static_cast<double>(bisect(excess, 0, margin + 2.0L));
      const typename Corrosion<Real>::template Flow<Real> flow{0, margin, 1, 1, maturity};
      ASSERT_NEAR(Corrosion<Real>{}.exit_time(flow), root, tolerance * root) << margin;
    }
  }
}

TEST(Corrosion, TheRootSolveHoldsOverTwentyDecades) {
  expect_roots<float>(1e-6);
  expect_roots<double>(1e-13);
}

}  // namespace
}  // namespace patina::test

// The kernels' elementary functions, against libm in long double.
#include "kernels/core/math.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>
#include <random>

namespace patina::detail {
namespace {

/// The largest relative error, in units of epsilon, at arguments spread evenly in their logarithm.
template <class Real, class Function, class Exact>
double worst_error(double from, double to, Function function, Exact exact) {
  constexpr int steps = 50'000;
  long double worst = 0;
  for (int i = 0; i <= steps; ++i) {
    const auto x = static_cast<Real>(from * std::pow(to / from, double(i) / steps));
    const long double truth = exact(static_cast<long double>(x));
    const long double error = truth == function(x) ? 0 : std::abs(function(x) / truth - 1);
    if (!(error <= worst)) worst = std::isnan(error) ? 1 : error;
  }
  return static_cast<double>(worst / std::numeric_limits<Real>::epsilon());
}

long double exact_ramp(long double x) {
  if (x > 0.5) return x + std::expm1(-x);
  long double sum = 0, term = -x;
  for (int n = 2; n < 30; ++n) sum += term *= -x / n;
  return sum;
}

template <class Real>
class Math : public testing::Test {};

using Precisions = testing::Types<float, double>;
TYPED_TEST_SUITE(Math, Precisions);

TYPED_TEST(Math, LogIsAccurate) {
  const auto own = [](TypeParam x) { return detail::log(x); };
  EXPECT_LT(worst_error<TypeParam>(1e-30, 1e30, own, logl), 2);
  EXPECT_LT(worst_error<TypeParam>(0.5, 2, own, logl), 2);
}

TYPED_TEST(Math, ExpIsAccurate) {
  const auto own = [](TypeParam x) { return detail::exp(x); };
  EXPECT_LT(worst_error<TypeParam>(1e-10, 50, own, expl), 3);
  EXPECT_LT(worst_error<TypeParam>(-1e-10, -50, own, expl), 3);
}

TYPED_TEST(Math, RiseAndRampDoNotCancelNearZero) {
  const auto exact_rise = [](long double x) { return -std::expm1(-x); };
  EXPECT_LT(worst_error<TypeParam>(
                1e-15, 1e20, [](auto x) { return rise(x); }, exact_rise),
            3);
  EXPECT_LT(worst_error<TypeParam>(
                1e-15, 1e20, [](auto x) { return ramp(x); }, exact_ramp),
            8);
  EXPECT_EQ(ramp(TypeParam(0)), 0);
}

TEST(Lane, MulAddRoundsOnce) {
  std::mt19937 generator(1);
  std::uniform_real_distribution<float> any(-2, 2);
  for (int i = 0; i < 100'000; ++i) {
    const float a = any(generator), b = any(generator), c = any(generator);
    ASSERT_EQ(mul_add(a, b, c), std::fma(a, b, c));
  }
  // In double this product lands exactly between two floats, and the tiny term is lost.
  EXPECT_EQ(mul_add(1 + 0x1p-12F, 1 + 0x1p-12F, 0x1p-80F), 1 + 0x1p-11F + 0x1p-23F);
}

}  // namespace
}  // namespace patina::detail

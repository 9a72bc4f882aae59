#include <gmock/gmock.h>

#include "tests/support/models.hpp"

namespace patina::test {
namespace {

using namespace detail;
using testing::ElementsAre;

TEST(Philox, GivesItsAuthorsKnownAnswers) {
  EXPECT_THAT(Philox::generate({{0, 0, 0, 0}}, 0).word,
              ElementsAre(0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8));
  EXPECT_THAT(Philox::generate({{~0U, ~0U, ~0U, ~0U}}, ~0ULL).word,
              ElementsAre(0x408f276d, 0x41c83b0e, 0xa20bc7c6, 0x6d5451fd));
  EXPECT_THAT(
      Philox::generate({{0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344}}, 0x299f31d0'a4093822)
          .word,
      ElementsAre(0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1));
}

TEST(Draw, IsOpenAtBothEndsWithFullResolution) {
  EXPECT_EQ(Draw<float>::from_word(0).value(), 0x1p-33F);
  EXPECT_EQ(Draw<float>::from_word(-1).complement().value(), 0x1p-33F);
  EXPECT_EQ(Draw<float>::from_word(-1).log_value(), -0x1p-33F);
  EXPECT_EQ(Draw<double>::from_word(0).value(), 0x1p-65);
  EXPECT_EQ(Draw<double>::from_word(-1).log_value(), -0x1p-65);
}

/// The kernels' samplers against the solvers' quantile functions, from tail to tail.
template <class Real>
void expect_quantiles(const Law& law, double smallest_tail, double tolerance) {
  const Precision precision = is_single<Real> ? Precision::float32 : Precision::float64;
  const auto sampler = std::get<Tabled<Corrosion<Real>>>(tabled(coating_plus_five(law), precision))
                           .parameters.protection;
  for (int step = 0; step <= 500; ++step) {
    const auto tail = static_cast<Real>(0.4999 * std::pow(smallest_tail, step / 500.0));
    const double low = quantile(law, tail, 1 - double{tail});
    const double high = quantile(law, 1 - double{tail}, tail);
    ASSERT_NEAR(sampler(Draw<Real>{tail}), low, tolerance * low) << form_of(law).name;
    ASSERT_NEAR(sampler(Draw<Real>{-tail}), high, tolerance * high) << form_of(law).name;
  }
}

TEST(Sampler, InvertsEveryLaw) {
  for (const Law& law : {constant(3), uniform(2, 5), Law{LawKind::exponential, {0.1, 0}},
                         Law{LawKind::weibull, {2.5, 11800}}, Law{LawKind::normal, {20, 1}},
                         Law{LawKind::lognormal, {3, 2}}, Law{LawKind::gumbel, {20, 2}}}) {
    expect_quantiles<float>(law, 0x1p-32, 3e-6);
    expect_quantiles<double>(law, 0x1p-64, 1e-13);
  }
}

TEST(Law, HasTheMeanAndSdThatItIsGiven) {
  for (const LawKind kind : {LawKind::normal, LawKind::lognormal, LawKind::gumbel}) {
    constexpr int nodes = 200'000;
    double mean = 0, variance = 0;
    for (int i = 0; i < nodes; ++i) {
      const double value = quantile(Law{kind, {10, 2}}, (i + 0.5) / nodes);
      mean += value / nodes;
      variance += (value - 10) * (value - 10) / nodes;
    }
    EXPECT_NEAR(mean, 10, 1e-4);
    EXPECT_NEAR(variance, 4, 1e-3);
  }
}

}  // namespace
}  // namespace patina::test

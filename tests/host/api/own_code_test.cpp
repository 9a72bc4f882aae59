#include <gmock/gmock.h>

#include <random>
#include <stdexcept>

#include "examples/own-model/shocks.hpp"
#include "patina/patina.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

TEST(OwnCode, GivesTheExactMeanOnAnyNumberOfThreads) {
  const Model model{.life = Shocks{}, .failure_modes = {"worn", "broken"}};
  const Result result = simulate(model, {.paths = 50'000}, {3});
  EXPECT_TRUE(is_consistent(result.mean_exit_time, 5.125));
  EXPECT_TRUE(is_consistent(result.second_moment, 27.510417));
  EXPECT_EQ(simulate(model, {.paths = 50'000}, {1}).mean_exit_time.value_or(Estimate{}).value,
            result.mean_exit_time.value_or(Estimate{}).value);
}

TEST(OwnCode, CountsModesWithinTheHorizon) {
  const Model model{
      .life =
          [](Random& random, double) {
            return Life{std::gamma_distribution(2.0)(random), random.normal(1, 2) < 1 ? 0U : 1U};
          },
      .failure_modes = {"a", "b"},
      .times = {1},
      .horizon = 2};
  const Result result = simulate(model, {.paths = 50'000});
  EXPECT_TRUE(is_consistent(result.curve[0].failure_probability, 1 - 2 * std::exp(-1)));
  EXPECT_TRUE(is_consistent(result.failure_modes.at("b"), (1 - 3 * std::exp(-2)) / 2));
}

TEST(OwnCode, ItsErrorsArePassedOn) {
  EXPECT_THROW(simulate(Model{[](Random&, double) -> Life { throw std::domain_error("mine"); }}),
               std::domain_error);
  EXPECT_THROW(simulate(Model{[](Random&, double) { return Life{NAN}; }}), ComputationError);
  EXPECT_THROW(simulate(Model{Shocks{}}, {.backend = Backend::cuda}), InputError);
  EXPECT_THROW(simulate(Model{}), InputError);
}

}  // namespace
}  // namespace patina::test

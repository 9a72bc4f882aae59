// Published problems from practice, as tests/data/benchmarks states them. Those with outside tables
// look for them in PATINA_DATA_DIR, and are skipped without.
#include <gmock/gmock.h>

#include <cmath>
#include <string>

#include "tests/support/formulas.hpp"
#include "tests/support/statistics.hpp"

namespace patina::test {
namespace {

class Practice : public testing::Test {
 protected:
  /// With the first of each pair of texts changed to the second.
  Study study(const std::string& name,
              const std::vector<std::pair<std::string, std::string>>& changes = {}) const {
    std::string text = contents(examples / "../tests/data/benchmarks" / name);
    for (const auto& [from, to] : changes) text = edited(text, from, to);
    return Study::parse(text, outside_data() / name);
  }

  static Result rare(const Study& study, double error) {
    return simulate(study, {.target_error = error, .method = SamplingMethod::automatic});
  }

  const std::pair<std::string, std::string> uninspected{"inspect = 1", "inspect = 0"};
};

/// The references are by quadrature. With 500 times the anomalies, bursts are 500 times as likely.
TEST_F(Practice, TheRingDiskBurstsAsTheCircularSays) {
  if (!exists(outside_data() / "ac3314-pod.csv")) GTEST_SKIP() << "no tables in " << outside_data();
  const auto per_cycle = [&](std::vector<std::pair<std::string, std::string>> changes) {
    changes.emplace_back("share = 1", "share = 500");
    const Estimate found = simulate(study("ring-disk.toml", changes), {.paths = 1'000'000})
                               .curve[0]
                               .failure_probability;
    return Estimate{found.value / 1e7, found.error / 1e7};
  };
  const Estimate left = per_cycle({uninspected}), inspected = per_cycle({});
  EXPECT_TRUE(is_consistent(left, 1.4411e-9));
  EXPECT_TRUE(is_consistent(inspected, 1.0541e-9));
  const Estimate guided = rare(study("ring-disk.toml", {{"rings = 18", "rings = 1e6"}}), 0.02)
                              .curve[0]
                              .failure_probability;
  EXPECT_TRUE(is_consistent(guided, 1.8066e-5));
  // The circular's bands of acceptance.
  EXPECT_THAT(left.value, testing::AllOf(testing::Gt(1.27e-9), testing::Lt(1.93e-9)));
  EXPECT_THAT(inspected.value, testing::AllOf(testing::Gt(8.36e-10), testing::Lt(1.53e-9)));

  const std::pair<std::string, std::string> unzoned{"rings = 18", "rings = 1e5"};
  EXPECT_TRUE(is_consistent(per_cycle({unzoned, uninspected}), 1.2442e-9));
  EXPECT_TRUE(is_consistent(per_cycle({unzoned}), 9.033e-10));
  const Result as_it_is = simulate(study("ring-disk.toml"), {.paths = 4'000'000});
  EXPECT_TRUE(is_consistent(as_it_is.curve[0].failure_probability, 2e4 * 1.0541e-9));
}

/// The references are by propagating the law from flight to flight.
TEST_F(Practice, Cp7HasItsProbabilitiesOfFracture) {
  if (!exists(outside_data() / "cp7-growth.csv")) GTEST_SKIP() << "no tables in " << outside_data();
  const Result inspected = rare(study("cp7.toml"), 0.05);
  for (std::size_t i = 0; const double right : {2.064e-8, 1.751e-5, 4.548e-4})
    EXPECT_TRUE(is_consistent(inspected.curve[i++].failure_probability, right));
  // The single-flight probabilities, whose references have three digits, or two.
  EXPECT_TRUE(is_consistent(inspected.curve[0].hazard_before, 1.41e-10));
  EXPECT_TRUE(is_consistent(inspected.curve[1].hazard_before, 7.55e-8));
  EXPECT_TRUE(is_consistent(inspected.curve[1].hazard, 1.7e-10, 5e-12));
  EXPECT_TRUE(is_consistent(inspected.curve[2].hazard, 1.44e-6));
  const Result left = simulate(study("cp7.toml", {uninspected}), {.paths = 500'000});
  EXPECT_TRUE(is_consistent(left.curve[1].failure_probability, 3.431e-4));
  EXPECT_TRUE(is_consistent(left.curve[2].failure_probability, 2.734e-2));
}

TEST_F(Practice, TheHydrogenPipeLastsAsHelprFinds) {
  struct Case {
    std::pair<std::string, std::string> change;
    double by_quadrature, published;
  };
  for (const auto& [change, by_quadrature, published] :
       std::vector<Case>{{{"R = 0.5", "R = 0.5"}, 841.18, 846},
                         {{"R = 0.5", "R = 0.7"}, 5482.0, 5537},
                         {{"hydrogen = 1", "hydrogen = 0.2"}, 965.44, 973}}) {
    const Result result = simulate(study("hydrogen-pipe.toml", {change}));
    EXPECT_TRUE(covers(result.mean_exit_time, by_quadrature, 2e-5 * by_quadrature));
    EXPECT_TRUE(covers(result.mean_exit_time, published, 0.01 * published));
  }
}

/// DAMOCLES took 200,000 samples. Its 1.62e-6 has no stated error, and another sample gave 2.2e-6.
TEST_F(Practice, TheSkinPanelFailsAsDamoclesFinds) {
  const Estimate left = simulate(study("skin-panel.toml", {uninspected}), {.paths = 400'000})
                            .curve[0]
                            .failure_probability;
  EXPECT_TRUE(is_consistent(Estimate{left.value, std::hypot(left.error, 3.5e-4)}, 0.02552));
  EXPECT_TRUE(
      is_consistent(rare(study("skin-panel.toml"), 0.1).curve[0].failure_probability, 1.62e-6));
}

TEST_F(Practice, TheRoomWithThreeHeatersSeldomFreezes) {
  const Estimate found =
      rare(Study::read(examples / "heated-room.toml"), 0.02).curve[0].failure_probability;
  EXPECT_TRUE(is_consistent(Estimate{found.value, std::hypot(found.error, 5e-7)}, 1.31e-5));
  EXPECT_LT(found.error, 3e-7);
}

/// Whatever their laws, units are down for their mean repair over their mean cycle in the long run.
TEST_F(Practice, TwoOfThreePumpsAreAvailableAsTheirMeansSay) {
  const Result result = simulate(Study::read(examples / "pumps.toml"), {.paths = 200'000});
  const double down = 50 / (50 + 554 * std::tgamma(1 + 1 / 1.5));
  EXPECT_TRUE(is_consistent(result.states[3].mean, 1 - down * down * (3 - 2 * down)));
}

}  // namespace

}  // namespace patina::test

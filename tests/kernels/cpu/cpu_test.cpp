#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "tests/support/rules.hpp"

namespace patina::test {
namespace {

using namespace detail;

/// Holds each vector unit to the fallback, which takes one path at a time.
void expect_same_on_all_units(const Case& c, std::uint64_t seed, PathRange range) {
  const auto run_on = [&](InstructionSet set) {
    return run_paths(*make_cpu_simulator(left_alone(tabled(c.spec, c.precision)), set, 1),
                     {seed, c.horizon}, range);
  };
  const Paths expected = run_on(instruction_sets().back());
  for (const InstructionSet& set : instruction_sets()) EXPECT_EQ(run_on(set), expected) << set.name;
}

TEST(Cpu, EveryInstructionSetGivesTheSameBits) {
  for (const Case& c : kernel_cases()) expect_same_on_all_units(c, 11, {0, 4300});
}

TEST(Cpu, EveryInstructionSetTalliesTheSameOutcomesOfARule) {
  std::set<std::uint32_t> endings;
  for (const auto& [model, bins] : maintained_cases()) {
    const Experiment experiment{3, no_horizon};
    const Tally expected =
        make_cpu_simulator(model, instruction_sets().back(), 1)->tally(experiment, {5, 4301}, bins);
    for (const InstructionSet& set : instruction_sets())
      EXPECT_EQ(make_cpu_simulator(model, set, 2)->tally(experiment, {5, 4301}, bins), expected);
    for (std::uint32_t cause = 0; cause < max_causes; ++cause) {
      if (expected.counts[bins.grid.first_cause_bin() + cause] > 0) endings.insert(cause);
    }
  }
  EXPECT_EQ(endings.size(), 4);
}

TEST(Cpu, TakesRaggedSizes) {
  for (const std::uint64_t count : {0UL, 1UL, 7UL, 15UL, 17UL, 31UL, 33UL, 4095UL, 4097UL}) {
    expect_same_on_all_units(kernel_cases().front(), 5, {count * 3, count});
  }
}

TEST(Cpu, CrossesEveryCarryInThePathIndex) {
  for (const Case& c : {kernel_cases().front(), kernel_cases().back()}) {
    for (const std::uint64_t first : {(1UL << 31) - 50, (1UL << 32) - 50, UINT64_MAX - 100}) {
      expect_same_on_all_units(c, 0xFEDC'BA98'7654'3210, {first, 100});
    }
  }
}

TEST(Cpu, TheHighWordsOfTheSeedAndThePathMatter) {
  const auto cpu = on_cpu(three_environments(), Precision::float64);
  std::set<double> times;
  for (const std::uint64_t seed : {1UL, 1 + (1UL << 32)}) {
    for (const std::uint64_t path : {9UL, 9 + (1UL << 32), 9 + (1UL << 63)}) {
      times.insert(run_paths(*cpu, {seed, no_horizon}, {path, 1}).times.front());
    }
  }
  EXPECT_EQ(times.size(), 6);
}

TEST(Cpu, APathCanBeReplayedAlone) {
  const auto cpu = on_cpu(three_environments(), Precision::float32, 3);
  EXPECT_EQ(run_paths(*cpu, {1, no_horizon}, {1'000'003, 1}).times.front(),
            run_paths(*cpu, {1, no_horizon}, {990'000, 20'000}).times[10'003]);
}

TEST(Cpu, AHorizonCensorsExactlyTheLongerLives) {
  const auto cpu = on_cpu(three_environments());
  std::vector<double> expected = run_paths(*cpu, {4, no_horizon}, {0, 5000}).times;
  std::ranges::replace_if(
      expected, [](double time) { return time > 4e5; }, censored_time);
  EXPECT_EQ(run_paths(*cpu, {4, 4e5}, {0, 5000}).times, expected);
}

TEST(Cpu, StopsAPathThatDoesNotEnd) {
  const CorrosionSpec endless{1, Clock::per_stay, constant(0), {{"", 1, 0, constant(1e-9)}}};
  EXPECT_EQ(run_paths(*on_cpu(endless), {1, no_horizon}, {0, 2}),
            (Paths{{unfinished_time, unfinished_time}, 2UL * max_stays}));
}

}  // namespace
}  // namespace patina::test

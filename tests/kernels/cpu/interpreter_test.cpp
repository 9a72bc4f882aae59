#include <gtest/gtest.h>

#include "host/engine/pilot.hpp"
#include "host/engine/runnable.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/simulators.hpp"

namespace patina::test {
namespace {

using namespace detail;

TEST(Interpreter, EveryInstructionSetGivesTheSameBitsFusedOrNot) {
  std::vector<Study> studies = formula_examples();
  studies.push_back(every_feature());
  for (const Study& study : studies) {
    for (const Precision precision : {Precision::float32, Precision::float64}) {
      const Runnable model = runnable(study.data(), precision);
      const Experiment experiment{0xFEDC'BA98'7654'3210, horizon_of(study.data().output)};
      const PathRange range{(1UL << 32) - 100, 701};
      Bins bins = make_bins(run_pilot_on_cpu(study.data()), study.data().output);
      if (model.state_scales) bins.state_scales = model.state_scales(experiment, 100, {});
      const auto fallback = model.on_cpu(instruction_sets().back(), 1);
      const Paths paths = run_paths(*fallback, experiment, range);
      const Tally tally = fallback->tally(experiment, range, bins);

      for (InstructionSet set : instruction_sets()) {
        EXPECT_EQ(model.on_cpu(set, 2)->tally(experiment, range, bins), tally) << set.name;
        EXPECT_EQ(run_paths(*model.on_cpu(set, 1), experiment, range), paths) << set.name;
        FormulaKernels unfused = *set.formula_kernels;
        unfused.fused_bytes = 0;
        set.formula_kernels = &unfused;
        EXPECT_EQ(run_paths(*model.on_cpu(set, 1), experiment, range), paths) << set.name;
      }
    }
  }
}

TEST(Interpreter, APathIsTheSameAloneAsInACrowd) {
  const auto cpu =
      runnable(every_feature().data(), Precision::float32).on_cpu(instruction_sets().front(), 1);
  const Paths crowd = run_paths(*cpu, {1, 8}, {0, 20'000});
  for (const std::uint64_t path : {0UL, 2047UL, 2048UL, 9999UL, 19'999UL})
    EXPECT_EQ(run_paths(*cpu, {1, 8}, {path, 1}).times.front(), crowd.times[path]);
}

}  // namespace
}  // namespace patina::test

// The choice of back end and the handling of faults, on machines that only the launcher can be.
#include <gmock/gmock.h>

#include "host/engine/monte_carlo.hpp"
#include "patina/error.hpp"
#include "tests/launcher/machine.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/models.hpp"

namespace patina::test {
namespace {

using launcher::machine;
using testing::HasSubstr;

class Backends : public testing::Test {
 protected:
  void SetUp() override { machine = {}; }

  void TearDown() override {
    EXPECT_EQ(machine.allocations, 0);
    machine = {};
  }

  static Result simulate_on(Backend backend, CorrosionSpec spec = three_environments()) {
    return run_monte_carlo(study_of(std::move(spec), {3e5}), {.paths = 500, .backend = backend},
                           {});
  }
};

TEST_F(Backends, AutoTakesAGpuThatMatchesTheCpu) {
  const Result result = simulate_on(Backend::automatic);
  EXPECT_EQ(result.backend, "cuda");
  EXPECT_EQ(result.details, "host launcher");
  EXPECT_GT(machine.largest_shared_bytes, 0);
}

TEST_F(Backends, AGpuThatComputesNothingIsRefused) {
  machine.runs_kernels = false;
  const Result result = simulate_on(Backend::automatic);
  EXPECT_EQ(result.backend, "cpu");
  EXPECT_THAT(result.details, HasSubstr("does not match the CPU: path 0"));
  EXPECT_THROW(simulate_on(Backend::cuda), ComputationError);
}

TEST_F(Backends, AllDevicesWorkAtOnceAndGiveTheDigitsOfTheCpu) {
  machine.devices = 3;
  const Result all = simulate_on(Backend::cuda), cpu = simulate_on(Backend::cpu);
  EXPECT_EQ(all.details, "host launcher, host launcher, host launcher");
  EXPECT_EQ(machine.most_busy_streams, 6);
  EXPECT_EQ(all.second_moment.value_or(Estimate{1}).value,
            cpu.second_moment.value_or(Estimate{}).value);
  EXPECT_EQ(
      run_monte_carlo(study_of(three_environments(), {3e5}), {.paths = 500, .gpu = 4}, {}).details,
      "host launcher");
}

TEST_F(Backends, ADeviceThatIsWrongIsLeftOut) {
  machine = {.devices = 2, .idle_device = 0};
  const Result result = simulate_on(Backend::cuda);
  EXPECT_THAT(result.details,
              testing::StartsWith("host launcher; host launcher does not match the CPU"));
  EXPECT_EQ(result.second_moment.value_or(Estimate{1}).value,
            simulate_on(Backend::cpu).second_moment.value_or(Estimate{}).value);
}

/// scripts/kernels prints these shares.
TEST_F(Backends, MostLanesAreBusy) {
  for (const char* const name : {"corrosion", "crack", "corrosion-formulas", "tank"}) {
    machine = {.multiprocessors = 1};
    const Study study = Study::read(examples / (std::string(name) + ".toml"));
    std::vector<double> times(1 << 14);
    runnable(study.data(), Precision::float32)
        .on_gpu(detail::find_devices().devices.at(0))
        ->exit_times({1, horizon_of(study.data().output)}, 0, times);
    const double share =
        static_cast<double>(machine.busy_lane_steps) / static_cast<double>(machine.lane_steps);
    std::cout << "busy lanes, " << name << ": " << std::lround(100 * share) << "%\n";
    EXPECT_GT(share, 0.85) << name;
  }
}

TEST_F(Backends, AutoSaysWhyThereIsNoGpu) {
  machine.devices = 0;
  EXPECT_THAT(simulate_on(Backend::automatic).details, HasSubstr("finds no GPU"));
  machine.driver_version = 11040;
  EXPECT_THAT(simulate_on(Backend::automatic).details, HasSubstr("supports CUDA 11.4"));
  machine.driver_version = 0;
  EXPECT_THAT(simulate_on(Backend::automatic).details, HasSubstr("no NVIDIA driver"));
  EXPECT_THROW(simulate_on(Backend::cuda), InputError);
}

TEST_F(Backends, TheCpuBackEndMakesNoCudaCall) {
  EXPECT_EQ(simulate_on(Backend::cpu).backend, "cpu");
  EXPECT_EQ(machine.calls, 0);
}

TEST_F(Backends, EveryCudaCallIsChecked) {
  const CorrosionSpec short_lived{1, Clock::per_stay, constant(0), {{"", 100, 0, uniform(1, 2)}}};
  machine.multiprocessors = 1;
  simulate_on(Backend::cuda, short_lived);
  const int calls = machine.calls;
  ASSERT_GT(calls, 30);
  for (int call = 0; call < calls; ++call) {
    machine = {.multiprocessors = 1, .failing_call = call};
    EXPECT_THAT([&] { simulate_on(Backend::cuda, short_lived); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("failed: launcher error")))
        << "call " << call;
    EXPECT_EQ(machine.allocations, 0);
  }
}

}  // namespace
}  // namespace patina::test

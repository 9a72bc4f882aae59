// The choice of back end and the handling of faults, on machines that only the interpreter can be.
#include <gmock/gmock.h>

#include <thread>

#include "host/engine/monte_carlo.hpp"
#include "host/engine/pilot.hpp"
#include "host/methods/method.hpp"
#include "host/study/workings.hpp"
#include "patina/error.hpp"
#include "tests/ptx/machine.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/models.hpp"

namespace patina::test {
namespace {

ptx::Machine& machine = ptx::machine();
using testing::HasSubstr;

class Backends : public testing::Test {
 protected:
  void SetUp() override { machine = {}; }

  void TearDown() override {
    EXPECT_EQ(ptx::held_resources(), 0);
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
  EXPECT_EQ(result.details, "PTX interpreter");
  EXPECT_FALSE(machine.counts.empty());
}

TEST_F(Backends, AGpuThatComputesNothingIsRefused) {
  machine.idle_device = 0;
  const Result result = simulate_on(Backend::automatic);
  EXPECT_EQ(result.backend, "cpu");
  EXPECT_THAT(result.details, HasSubstr("does not match the CPU: path 0"));
  EXPECT_THROW(simulate_on(Backend::cuda), ComputationError);
}

TEST_F(Backends, AllDevicesWorkAtOnceAndGiveTheDigitsOfTheCpu) {
  machine.devices = 3;
  const Result all = simulate_on(Backend::cuda), cpu = simulate_on(Backend::cpu);
  EXPECT_EQ(all.details, "PTX interpreter, PTX interpreter, PTX interpreter");
  EXPECT_EQ(machine.most_busy_streams, 3);
  EXPECT_EQ(all.second_moment.value_or(Estimate{1}).value,
            cpu.second_moment.value_or(Estimate{}).value);
}

TEST_F(Backends, TheNextBatchIsQueuedBeforeTheLastIsReadAndNoneAllocates) {
  const auto allocations_for = [](std::uint64_t batches) {
    machine = {};
    run_monte_carlo(study_of(three_environments(), {3e5}),
                    {.paths = 5000 * batches, .backend = Backend::cuda, .batch = 5000}, {});
    return machine.allocations;
  };
  const int for_one = allocations_for(1);
  EXPECT_EQ(allocations_for(7), for_one);
  EXPECT_EQ(machine.most_busy_streams, 2);
}

TEST_F(Backends, TheFirstBatchFillsTheDevice) {
  const Result result = run_monte_carlo(study_of(three_environments(), {3e5}),
                                        {.paths = 80'000, .backend = Backend::cuda}, {});
  const auto issued = [](const auto& entry) { return entry.second.issued; };
  EXPECT_GT(std::ranges::max_element(machine.counts, {}, issued)->second.share_of_lanes(), 0.92);
  EXPECT_EQ(result.workings->earlier.front().size, 1000);  // for the report, from the CPU
}

TEST_F(Backends, InAComparisonTheSolversRunWhileTheGpuSimulates) {
  std::vector<std::string> tasks;
  const Control control{
      .on_progress = [&, caller = std::this_thread::get_id()](std::string_view task, double) {
        EXPECT_EQ(std::this_thread::get_id(), caller);
        tasks.emplace_back(task);
      }};
  static std::atomic<bool> has_begun;
  has_begun = false;
  detail::methods().push_back(
      {.name = "witness",
       .role = detail::MethodRole::approximation,
       .summary = "",
       .run = [](const detail::MethodCall&) { return has_begun = true, Result{}; },
       .is_compared = [](const detail::StudyData&, const detail::Method&) { return true; }});
  std::ranges::rotate(detail::methods(), detail::methods().end() - 1);
  // The paths cannot end until a solver has begun.
  const auto wait = [](std::uint64_t, std::span<const double>) {
    for (int tries = 0; tries < 3000 && !has_begun; ++tries)
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    EXPECT_TRUE(has_begun);
  };
  compare(Study::read(examples / "crack.toml"),
          {.simulation = {.paths = 1000, .backend = Backend::cuda, .on_exit_times = wait},
           .quantization = {.points = 4}},
          control);
  detail::methods().erase(detail::methods().begin());
  EXPECT_THAT(tasks, testing::Contains("monte-carlo"));
}

TEST_F(Backends, TheGpuThatIsAskedForIsTakenOrRefused) {
  machine = {.devices = 2, .idle_device = 0};
  const auto on_gpu = [](int gpu) {
    return run_monte_carlo(study_of(three_environments(), {3e5}), {.paths = 500, .gpu = gpu}, {});
  };
  EXPECT_EQ(on_gpu(1).details, "PTX interpreter");
  EXPECT_THAT(on_gpu(0).details, HasSubstr("does not match the CPU"));
  EXPECT_THAT(refusal([&] { on_gpu(7); }), HasSubstr("--gpu 7: there is no such GPU"));
}

TEST_F(Backends, AutoCompilesFormulasOnlyForARunThatRepaysIt) {
  const Study study = Study::read(examples / "poisson.toml");
  EXPECT_THAT(simulate(study, {.paths = 1000}).details,
              HasSubstr("compiling for it would take longer"));
  EXPECT_EQ(simulate(study, {.paths = 1000, .target_error = 0.5, .gpu = 0}).backend, "cuda");
  EXPECT_EQ(simulate(study, {.paths = 1'000'000'000'000, .target_error = 0.5}).backend, "cuda");
  EXPECT_EQ(simulate(study, {.target_error = 0.1}).backend, "cpu");

  const detail::Runnable model = runnable(study.data(), Precision::float32);
  detail::Setup setup(model, study.data(), {.target_error = 0.1}, {});
  EXPECT_FALSE(setup.takes_gpu_for(100'000, model, {}, {}));
  EXPECT_TRUE(setup.takes_gpu_for(1'000'000'000'000, model, {}, {}));
  EXPECT_EQ(setup.backend.name, "cuda");
}

TEST_F(Backends, FormulasRunOnAGpuThatIsNewerThanNvrtc) {
  machine.architecture = 990;
  const Study study = Study::read(examples / "poisson.toml");
  const Result result = simulate(study, {.paths = 1000, .backend = Backend::cuda});
  EXPECT_EQ(result.mean_exit_time->value,
            simulate(study, {.paths = 1000, .backend = Backend::cpu}).mean_exit_time->value);
}

TEST_F(Backends, ADeviceThatIsWrongIsLeftOut) {
  machine = {.devices = 2, .idle_device = 0};
  const Result result = simulate_on(Backend::cuda);
  EXPECT_THAT(result.details,
              testing::StartsWith("PTX interpreter; PTX interpreter does not match the CPU"));
  EXPECT_EQ(result.second_moment.value_or(Estimate{1}).value,
            simulate_on(Backend::cpu).second_moment.value_or(Estimate{}).value);
}

/// scripts/kernels prints these counts.
TEST_F(Backends, CountsTheInstructionsOfAPath) {
  constexpr std::uint64_t paths = 1 << 14;
  for (const std::string name :
       {"corrosion", "crack", "corrosion-formulas", "pipeline", "tank", "defect", "heated-room",
        "inspected-crack", "limit-state", "outcrossing", "poisson", "pumps", "weld"}) {
    machine = {};
    const Study study = Study::read(examples / (name + ".toml"));
    const detail::Runnable model = runnable(study.data(), Precision::float32);
    const detail::Bins bins = make_bins(run_pilot_on_cpu(study.data()), study.data().output);
    const bool is_long = work_per_path(model, horizon_of(study.data().output), {}) > 30;
    const std::uint64_t count = is_long ? paths / 2 : 4 * paths;
    model.on_gpu(detail::find_devices().devices.at(0))
        ->tally({1, effective_horizon(bins, study.data().output)}, {0, count}, bins);
    const auto issued = [](const auto& entry) { return entry.second.issued; };
    const ptx::Counts counts = std::ranges::max_element(machine.counts, {}, issued)->second;
    std::cout << "| " << name << " | "
              << static_cast<double>(counts.issued) / static_cast<double>(count) << " | "
              << std::lround(100 * counts.share_of_lanes()) << "% |\n";
    EXPECT_GT(counts.share_of_lanes(), model.operations_per_path ? 0.7 : 0.9) << name;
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
  simulate_on(Backend::cuda, short_lived);  // CUB counts the devices only once
  machine = {};
  simulate_on(Backend::cuda, short_lived);
  const int calls = machine.calls;
  ASSERT_GT(calls, 30);
  for (int call = 0; call < calls; ++call) {
    machine = {.failing_call = call};
    EXPECT_THAT([&] { simulate_on(Backend::cuda, short_lived); },
                testing::ThrowsMessage<std::runtime_error>(HasSubstr("failed")))
        << "call " << call;
    EXPECT_EQ(ptx::held_resources(), 0);
  }
}

}  // namespace
}  // namespace patina::test

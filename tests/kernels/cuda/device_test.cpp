// The CUDA back end against the CPU's, path by path. These tests run on the PTX interpreter, and on
// a machine with an NVIDIA driver on its GPU too.
#include <gtest/gtest.h>

#include "host/engine/pilot.hpp"
#include "host/engine/runnable.hpp"
#include "host/math/random_stream.hpp"
#include "host/methods/quantization/points.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/patina.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/populations.hpp"
#include "tests/support/rules.hpp"

namespace patina::test {
namespace {

using namespace detail;

class Cuda : public testing::Test {
 protected:
  void SetUp() override {
    if (search_.devices.empty()) GTEST_SKIP() << search_.why_none;
  }

  std::unique_ptr<Simulator> on_gpu(const ModelSpec& spec,
                                    Precision precision = Precision::float32) const {
    return on_gpu(left_alone(tabled(spec, precision)));
  }

  std::unique_ptr<Simulator> on_gpu(const AnyModel& model) const {
    return make_cuda_simulator(model, search_.devices.front());
  }

  void expect_equal_tallies(const Case& c, const std::vector<double>& times) const {
    const auto cpu = on_cpu(c.spec, c.precision);
    const auto gpu = on_gpu(c.spec, c.precision);
    const StudyData study = study_of(c.spec, times, c.horizon);
    const Bins bins = make_bins(run_pilot(*cpu, study), study.output);
    for (const std::uint64_t count : {3001UL, 1UL, 257UL}) {  // buffers are reused
      EXPECT_EQ(gpu->tally({3, c.horizon}, {7, count}, bins),
                cpu->tally({3, c.horizon}, {7, count}, bins));
    }
  }

  void expect_same_as_cpu(const Runnable& model, const Study& study,
                          std::uint64_t paths = 1001) const {
    const auto cpu = model.on_cpu(instruction_sets().front(), 1);
    const auto gpu = model.on_gpu(search_.devices.front());
    const Experiment experiment{3, horizon_of(study.data().output)};
    Bins bins = make_bins(run_pilot_on_cpu(study.data()), study.data().output);
    if (model.state_scales) bins.state_scales = model.state_scales(experiment, 100, {});
    const PathRange range{(1UL << 32) - paths / 10, paths};
    EXPECT_EQ(run_paths(*gpu, experiment, range), run_paths(*cpu, experiment, range));
    EXPECT_EQ(gpu->tally(experiment, range, bins), cpu->tally(experiment, range, bins));
  }

  void expect_same_populations(const Study& study, Precision precision, std::uint64_t paths) const {
    const LegModel legs = study.data().view<LegView>()->legs(study.data().output, precision);
    EXPECT_TRUE(sorted_replicate(study, legs, precision,
                                 *legs.runnable.on_gpu(search_.devices.front()), paths) ==
                sorted_replicate(study, legs, precision,
                                 *legs.runnable.on_cpu(instruction_sets().front(), 1), paths));
  }

  void expect_same_walk(const Study& study, std::size_t roots) const {
    const GuidedLegs legs = study.data().view<GuidedView>()->guided({}, false);
    const Runnable& model = legs.model.runnable;
    const double until = horizon_of(study.data().output);
    const std::vector<double> found =
        guided_failures(legs, until, *model.on_gpu(search_.devices.front()), roots);
    EXPECT_FALSE(found.empty());
    EXPECT_EQ(found,
              guided_failures(legs, until, *model.on_cpu(instruction_sets().front(), 1), roots));
  }

 private:
  DeviceSearch search_ = find_devices();
};

TEST_F(Cuda, GivesTheCpusPathsForEveryModel) {
  for (const auto& [spec, precision, horizon] : kernel_cases()) {
    EXPECT_EQ(run_paths(*on_gpu(spec, precision), {11, horizon}, {0, 4099}),
              run_paths(*on_cpu(spec, precision), {11, horizon}, {0, 4099}));
  }
}

TEST_F(Cuda, TakesRaggedSizes) {
  const auto gpu = on_gpu(three_environments());
  const auto cpu = on_cpu(three_environments());
  const std::uint64_t full = gpu->concurrent_paths();
  for (const std::uint64_t count : {0UL, 1UL, 31UL, 32UL, 33UL, 255UL, 256UL, 257UL, 2 * full - 1,
                                    2 * full + 1, 25 * full + 13}) {
    EXPECT_EQ(run_paths(*gpu, {5, no_horizon}, {count, count}),
              run_paths(*cpu, {5, no_horizon}, {count, count}))
        << count << " paths";
  }
}

TEST_F(Cuda, UsesAll64BitsOfTheSeedAndThePath) {
  const Experiment experiment{0xFEDC'BA98'7654'3210, no_horizon};
  for (const std::uint64_t first : {(1UL << 32) - 100, UINT64_MAX - 300}) {
    EXPECT_EQ(run_paths(*on_gpu(every_law()), experiment, {first, 300}),
              run_paths(*on_cpu(every_law()), experiment, {first, 300}));
  }
}

TEST_F(Cuda, TalliesAsTheCpuDoes) {
  for (const Case& c : kernel_cases()) expect_equal_tallies(c, {5, 10, 12});
}

TEST_F(Cuda, FollowsARuleAsTheCpuDoes) {
  for (const auto& [model, bins] : maintained_cases()) {
    const auto cpu = make_cpu_simulator(model, instruction_sets().front(), 1);
    const auto gpu = on_gpu(model);
    EXPECT_EQ(run_paths(*gpu, {3, no_horizon}, {0, 2001}),
              run_paths(*cpu, {3, no_horizon}, {0, 2001}));
    EXPECT_EQ(gpu->tally({3, no_horizon}, {7, 2001}, bins),
              cpu->tally({3, no_horizon}, {7, 2001}, bins));
  }
}

TEST_F(Cuda, TakesTheDrawsThatTheHostGives) {
  const auto expect_same = [](const Study& study, SamplingMethod method) {
    const auto on = [&](Backend backend) {
      return simulate(study, {.paths = 256, .backend = backend, .method = method}).curve.back();
    };
    const Estimate gpu = on(Backend::cuda).failure_probability,
                   cpu = on(Backend::cpu).failure_probability;
    EXPECT_GT(gpu.value, 0);
    EXPECT_EQ(std::pair(gpu.value, gpu.error), std::pair(cpu.value, cpu.error));
  };
  expect_same(Study::read(examples / "crack.toml"), SamplingMethod::stratified);
  expect_same(
      pdmp("state.y = 0\nfailure = 'y >= 3'\njump = [{ rate = 1, set.y = 'y + exponential(1)' }]",
           "times = [3]"),
      SamplingMethod::sobol);
  expect_same(
      limit_state(
          "g = 'x - S'\nvariables.x = { law = 'gamma', shape = 20, scale = 0.1 }\n"
          "processes.S = { mean = 0, sd = 1, correlation = 'squared-exponential', length = 1 }",
          "times = [1]"),
      SamplingMethod::directional);
}

TEST_F(Cuda, FindsTheNearestPointsThatTheHostDoes) {
  RandomStream stream(1, RandomStream::sampling);
  for (const std::size_t dimension : {1UL, 3UL}) {
    quantization::PointSet samples{dimension, std::vector<double>(300 * dimension)},
        grid{dimension, std::vector<double>(2100 * dimension)};
    for (auto* const points : {&samples, &grid})
      std::ranges::generate(points->values, [&] { return stream.normal(); });
    std::vector<std::uint32_t> host(300), gpu(300);
    project(samples, grid, host, {});
    find_nearest_on_device(find_devices().devices.front(), samples.values, grid.values, dimension,
                           gpu);
    EXPECT_EQ(gpu, host);
  }
  const Study study = Study::read(examples / "crack.toml");
  const Estimate host = solve_quantization(study, {.points = 4}).sd_exit_time.value_or(Estimate{});
  EXPECT_NEAR(solve_quantization(study, {.points = 4, .searches_on_gpu = true})
                  .sd_exit_time.value_or(Estimate{})
                  .value,
              host.value, 1e-6 * host.value);
}

TEST_F(Cuda, GivesTheSamePlanOfMaintenance) {
  StudyData data = study_of(WetAndDry::spec(), {5});
  data.maintenance = {{{0, 0}, {2, 1}}, 0.1, 6};
  const Study study(data);
  const Grids grids = Grids::train(study, 4);
  const auto plan_on = [&](Backend backend) {
    return maintain(study, {.simulation = {.paths = 5000, .backend = backend}, .grids = grids});
  };
  const MaintenancePlan gpu = plan_on(Backend::cuda), cpu = plan_on(Backend::cpu);
  EXPECT_EQ(gpu.service.backend, "cuda");
  EXPECT_EQ(gpu.policy_value.value, cpu.policy_value.value);
  EXPECT_EQ(gpu.gain.value, cpu.gain.value);
}

TEST_F(Cuda, RunsTheSourceGeneratedFromFormulasAsTheCpuDoes) {
  for (const Study& study : formula_examples())
    expect_same_as_cpu(runnable(study.data(), Precision::float32), study);
  expect_same_as_cpu(runnable(every_feature().data(), Precision::float64), every_feature());
}

TEST_F(Cuda, PassesSwitchesAndSingularitiesAsTheCpuDoes) {
  const Study study = pdmp(R"toml(
      state = { y = 0, a = 'uniform(0.5, 3)', n = 0, cost = 1e9 }
      derivative.y = 'a * if(mod(t, 0.3) < 0.1, 1, max(0, sin(9 * t))) / (1 - y)^2'
      failure = 'y >= 1 or 1 / abs(n - n * n) < 0'
      jump = [{ rate = '1 - n', set = { n = 1, cost = 'cost + exp(30 * uniform(0, 1)^99)' } }])toml",
                           "horizon = 0.6\ntimes = [0.3]\nstates = ['cost']");
  for (const Precision precision : {Precision::float32, Precision::float64})
    expect_same_as_cpu(runnable(study.data(), precision), study);
}

TEST_F(Cuda, RunsTablesClocksComponentsAndStiffFlowsAsTheCpuDoes) {
  expect_same_as_cpu(runnable(every_construct().data(), Precision::float64), every_construct(),
                     200);
}

TEST_F(Cuda, InterpretsAProgramThatIsTooLongToCompile) {
  const Study study = pdmp(R"toml(
      state = { a = 1, b = 2 }
      failure = 'sum(unit.up) <= 295 + a'
      jump = [{ at = 1, set = { a = 'b', b = 'a' } }]
      [model.components.unit]
      count = 300
      state.up = 1
      jump = [{ rate = 'up / 200', set.up = 0 }, { while = 'not up', after = 'gamma(2, 0.5)', set.up = 1 }])toml",
                           "horizon = 2\ntimes = [1.5]\nstates = ['b', 'sum(unit.up)']");
  for (const Precision precision : {Precision::float32, Precision::float64})
    expect_same_as_cpu(runnable(study.data(), precision), study, 32);
}

TEST_F(Cuda, SortsAPopulationAsTheCpuDoes) {
  expect_same_populations(Study::read(examples / "corrosion.toml"), Precision::float32, 700);
  expect_same_populations(Study::read(examples / "crack.toml"), Precision::float64, 333);
  expect_same_populations(every_feature(), Precision::float32, 130);
}

TEST_F(Cuda, TiltsAndResamplesAPopulationAsTheCpuDoes) {
  expect_same_walk(every_feature(), 70);
  expect_same_walk(pdmp(R"toml(
      failure = 'sum(unit.up) <= 297'
      [model.components.unit]
      count = 300
      state.up = 1
      jump = [{ rate = 'up / 200', set.up = 0 }, { while = 'not up', after = 'exponential(1)', set.up = 1 }])toml",
                        "horizon = 2\ntimes = [2]"),
                   8);
}

TEST_F(Cuda, FollowsARuleInAModelFromFormulas) {
  const Study study = Study::read(examples / "corrosion-formulas.toml");
  const RuleData rule{.terms = {{{0, 0}, {0.1, 2}, {0.2, 1}}, 1e-6, 9},
                      .tree = {{{1, 0.05F, -1, 1}, {4, 0.5F, -2, -3}}},
                      .answers = {{}, {.level = 0.15F}, {.delay = 5e4}}};
  expect_same_as_cpu(maintained_model(study.data()).under_rule(Precision::float32)(rule, 6e5),
                     study);
}

TEST_F(Cuda, TalliesManyPiecesInOneLaunch) {
  const auto expect_same = [](const Study& study, Precision precision) {
    const Runnable model = runnable(study.data(), precision);
    const double horizon = horizon_of(study.data().output);
    Bins fine = make_bins(run_pilot_on_cpu(study.data()), study.data().output);
    if (model.state_scales) fine.state_scales = model.state_scales({1, horizon}, 100, {});
    const Bins coarse = make_bins(run_pilot_on_cpu(study.data()), study.data().output, {}, 16);
    std::vector<Piece> pieces;
    for (const std::uint64_t paths : {5000UL, 0UL, 1UL, 33UL, 200UL})
      pieces.push_back(
          {{pieces.size(), horizon}, {(1UL << 32) - 20, paths}, paths == 33 ? &coarse : &fine});
    const auto cpu = model.on_cpu(instruction_sets().front(), 2);
    const std::vector<Tally> tallies =
        model.on_gpu(find_devices().devices.front())->start_tallies(pieces)();
    EXPECT_EQ(tallies, cpu->start_tallies(pieces)());
    for (std::size_t i = 0; const auto& [experiment, paths, bins] : pieces)
      EXPECT_EQ(tallies[i++], cpu->tally(experiment, paths, *bins));
  };
  expect_same(Study::read(examples / "corrosion.toml"), Precision::float64);
  expect_same(Study::read(examples / "crack.toml"), Precision::float32);
  expect_same(Study::read(examples / "poisson.toml"), Precision::float32);
}

TEST_F(Cuda, TalliesMoreBinsThanSharedMemoryHolds) {
  std::vector<double> times(20'000);
  for (std::size_t i = 0; i < times.size(); ++i) times[i] = 40 * static_cast<double>(i);
  expect_equal_tallies({three_environments(), Precision::float32, 9e5}, times);
}

TEST_F(Cuda, SortsOutTheSameQuantiles) {
  const std::vector<std::uint32_t> ranks{0, 10, 1000, 2000};
  const auto gpu = on_gpu(every_law())->order_statistics({2, 25}, {0, 2001}, ranks);
  const auto cpu = on_cpu(every_law())->order_statistics({2, 25}, {0, 2001}, ranks);
  EXPECT_EQ(gpu.times, cpu.times);
  EXPECT_EQ(gpu.stays, cpu.stays);
}

TEST_F(Cuda, StopsAPathThatDoesNotEnd) {
  const CorrosionSpec endless{1, Clock::per_stay, constant(0), {{"", 1, 0, constant(1e-9)}}};
  EXPECT_EQ(run_paths(*on_gpu(endless), {1, no_horizon}, {0, 1}),
            (Paths{{unfinished_time}, max_stays}));
}

TEST_F(Cuda, GivesTheSameDigitsInAWholeSimulation) {
  const Study study(study_of(three_environments(), {1e5, 5e5}, 9e5));
  const Result cpu = simulate(study, {.paths = 20'011, .backend = Backend::cpu});
  Result gpu = simulate(study, {.paths = 20'011, .backend = Backend::cuda, .batch = 7001});
  EXPECT_EQ(gpu.backend, "cuda");
  std::tie(gpu.backend, gpu.details, gpu.seconds) = std::tie(cpu.backend, cpu.details, cpu.seconds);
  EXPECT_EQ(to_json(study, gpu), to_json(study, cpu));
}

}  // namespace
}  // namespace patina::test

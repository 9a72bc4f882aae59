#include "bench/cases.hpp"

#include <benchmark/benchmark.h>

#include <cmath>
#include <functional>
#include <string>

#include "bench/scalar_corrosion.hpp"
#include "host/study/study.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/patina.hpp"

namespace patina::bench {
namespace {

const Study& example() {
  static const Study study = Study::read(PATINA_EXAMPLES "/corrosion.toml");
  return study;
}

void add(const std::string& name, const std::function<void(benchmark::State&)>& run) {
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the library keeps it
  benchmark::RegisterBenchmark(name.c_str(), run)
      ->Iterations(1)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

/// A quick wrong answer is no result, so each mean is held to the PDE's.
void add_sampler(const std::string& name, std::uint64_t paths,
                 const std::function<Estimate()>& run) {
  add(name, [=](benchmark::State& state) {
    static const Estimate truth = solve_pde(example()).mean_exit_time.value();
    Estimate mean;
    while (state.KeepRunning()) mean = run();
    if (!(std::abs(mean.value - truth.value) < 5 * mean.error + truth.error)) {
      throw ComputationError(name + " gives a wrong mean exit time");
    }
    state.SetItemsProcessed(static_cast<std::int64_t>(paths));
  });
}

/// The whole of `simulate`: the pilot, the default tallies and the estimates.
void add_simulation(const std::string& name, std::uint64_t paths, SimulationOptions options,
                    int threads) {
  options.paths = paths;
  add_sampler(name, paths,
              [=] { return simulate(example(), options, {threads}).mean_exit_time.value(); });
}

void add_solver(const std::string& name, const std::function<void()>& run) {
  add(name, [=](benchmark::State& state) {
    while (state.KeepRunning()) run();
  });
}

}  // namespace

void register_cases() {
  constexpr std::uint64_t million = 1'000'000;
  add_sampler("baseline", million, [] {
    const baseline::Mean mean = baseline::corrosion_life(million, 1);
    return Estimate{mean.value, mean.error};
  });
  for (const detail::InstructionSet& set : detail::instruction_sets()) {
    const std::string name(set.name);
    add_simulation(name, name == "scalar" ? million / 5 : 10 * million,
                   {.backend = Backend::cpu, .simd = name}, 1);
  }
  add_simulation("two_threads", 20 * million, {.backend = Backend::cpu}, 2);
  add_simulation("double", 2 * million, {.backend = Backend::cpu, .precision = Precision::float64},
                 1);
  if (!detail::find_devices().devices.empty()) {
    add_simulation("cuda", 2000 * million, {.backend = Backend::cuda}, 0);
  }

  for (std::size_t clock = 0; clock < detail::clock_names.size(); ++clock) {
    detail::StudyData data = example().data();
    data.model.clock = static_cast<detail::Clock>(clock);
    add_solver("pde_" + std::string(detail::clock_names.at(clock)),
               [study = Study(data)] { solve_pde(study); });
  }
  add_solver("quantization", [] { solve_quantization(example()); });
  add_solver("compare", [] { compare(example()); });
}

}  // namespace patina::bench

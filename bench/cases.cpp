#include "bench/cases.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <future>
#include <string>

#include "bench/scalar_corrosion.hpp"
#include "host/common/control.hpp"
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
  benchmark::RegisterBenchmark(name.c_str(), run)
      ->Iterations(1)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

/// Runs some paths, and returns how many a second.
using Speed = std::function<double()>;

/// A quick wrong answer is no result, so each mean is held to the PDE's.
Speed speed_of(std::uint64_t paths, const std::function<Estimate()>& run) {
  return [=] {
    static const Estimate truth = solve_pde(example()).mean_exit_time.value_or(Estimate{});
    const detail::Stopwatch stopwatch;
    const Estimate mean = run();
    if (!(std::abs(mean.value - truth.value) < 5 * mean.error + truth.error)) {
      throw ComputationError("a case gives a wrong mean exit time");
    }
    return static_cast<double>(paths) / stopwatch.seconds();
  };
}

/// The whole of `simulate`: the pilot, the default tallies and the estimates.
Speed simulation(std::uint64_t paths, SimulationOptions options, int threads) {
  options.paths = paths;
  return speed_of(paths, [=] {
    return simulate(example(), options, {threads}).mean_exit_time.value_or(Estimate{});
  });
}

/// Two at once, with nothing shared, until both are done: what this machine gives a second core.
Speed side_by_side(const Speed& speed) {
  return [=] {
    std::future<double> other = std::async(std::launch::async, speed);
    const double own = speed();
    return 2 * std::min(own, other.get());
  };
}

/// The reference runs just before and just after, since a shared machine's speed drifts.
void add_ratio(const std::string& name, const Speed& speed, const Speed& reference) {
  add(name, [=](benchmark::State& state) {
    const double before = reference();
    double own = 0;
    while (state.KeepRunning()) own = speed();
    state.counters["paths_per_second"] = own;
    state.counters["ratio"] = 2 * own / (before + reference());
  });
}

void add_solver(const std::string& name, const std::function<void()>& run) {
  add(name, [=](benchmark::State& state) {
    while (state.KeepRunning()) run();
  });
}

}  // namespace

void register_cases() {
  constexpr std::uint64_t million = 1'000'000;
  const Speed scalar_program = speed_of(million / 5, [] {
    const baseline::Mean mean = baseline::corrosion_life(million / 5, 1);
    return Estimate{mean.value, mean.error};
  });
  for (const detail::InstructionSet& set : detail::instruction_sets()) {
    const std::string name(set.name);
    const std::uint64_t paths = name == "scalar" ? million / 10 : 5 * million;
    add_ratio(name, simulation(paths, {.backend = Backend::cpu, .simd = name}, 1), scalar_program);
  }
  add_ratio("double",
            simulation(2 * million, {.backend = Backend::cpu, .precision = Precision::float64}, 1),
            scalar_program);
  if (!detail::find_devices().devices.empty()) {
    add_ratio("cuda", simulation(2000 * million, {.backend = Backend::cuda}, 0), scalar_program);
  }

  const Speed one_thread = simulation(15 * million, {.backend = Backend::cpu}, 1);
  add_ratio("two_threads", simulation(30 * million, {.backend = Backend::cpu}, 2), one_thread);
  add_ratio("two_separate_runs", side_by_side(one_thread), one_thread);

  for (std::size_t clock = 0; clock < detail::clock_names.size(); ++clock) {
    detail::StudyData data = example().data();
    std::get<detail::CorrosionSpec>(data.model).clock = static_cast<detail::Clock>(clock);
    add_solver("pde_" + std::string(detail::clock_names.at(clock)),
               [study = Study(data)] { solve_pde(study); });
  }
  add_solver("quantization", [] { solve_quantization(example()); });
  add_solver("compare", [] { compare(example()); });
}

}  // namespace patina::bench

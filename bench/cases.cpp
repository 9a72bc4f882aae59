#include "bench/cases.hpp"

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <future>
#include <string>

#include "bench/scalar_program.hpp"
#include "host/base/control.hpp"
#include "host/models/corrosion/corrosion_model.hpp"
#include "host/models/crack/crack_model.hpp"
#include "host/study/study.hpp"
#include "kernels/cpu/cpu_simulator.hpp"
#include "kernels/cuda/cuda_simulator.hpp"
#include "patina/patina.hpp"

namespace patina::bench {
namespace {

constexpr std::uint64_t million = 1'000'000;

struct Example {
  Study study;
  Estimate mean_life = solve_pde(study).mean_exit_time.value_or(Estimate{});
};

void add(const std::string& name, const std::function<void(benchmark::State&)>& run) {
  benchmark::RegisterBenchmark(name.c_str(), run)
      ->Iterations(1)
      ->UseRealTime()
      ->Unit(benchmark::kMillisecond);
}

/// Runs some paths, and returns how many a second.
using Speed = std::function<double()>;

/// A quick wrong answer is no result, so each mean is held to the PDE's.
Speed speed_of(const Example& example, std::uint64_t paths, const std::function<Estimate()>& run) {
  return [=, truth = example.mean_life] {
    const detail::Stopwatch stopwatch;
    const Estimate mean = run();
    if (!(std::abs(mean.value - truth.value) < 5 * mean.error + truth.error)) {
      throw ComputationError("a case gives a wrong mean exit time");
    }
    return static_cast<double>(paths) / stopwatch.seconds();
  };
}

/// The whole of `simulate`: the pilot, the default tallies and the estimates.
Speed simulation(const Example& example, std::uint64_t paths, SimulationOptions options,
                 int threads) {
  options.paths = paths;
  return speed_of(example, paths, [=] {
    return simulate(example.study, options, {threads}).mean_exit_time.value_or(Estimate{});
  });
}

Speed scalar_program(const Example& example, std::uint64_t paths,
                     const std::function<baseline::Mean(std::uint64_t)>& run) {
  return speed_of(example, paths, [=] {
    const auto [value, error] = run(paths);
    return Estimate{value, error};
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

/// One core of each instruction set, double precision, and the GPU.
void add_back_ends(const std::string& prefix, const Example& example, std::uint64_t paths,
                   const Speed& reference) {
  for (const detail::InstructionSet& set : detail::instruction_sets()) {
    const std::string name(set.name);
    add_ratio(prefix + name,
              simulation(example, name == "scalar" ? paths / 50 : paths,
                         {.backend = Backend::cpu, .simd = name}, 1),
              reference);
  }
  add_ratio(prefix + "double",
            simulation(example, 2 * paths / 5,
                       {.backend = Backend::cpu, .precision = Precision::float64}, 1),
            reference);
  if (!detail::find_devices().devices.empty()) {
    add_ratio(prefix + "cuda", simulation(example, 400 * paths, {.backend = Backend::cuda}, 0),
              reference);
  }
}

void add_corrosion_cases() {
  const Example example{Study::read(PATINA_EXAMPLES "/corrosion.toml")};
  add_back_ends("", example, 5 * million,
                scalar_program(example, million / 5, [](std::uint64_t paths) {
                  return baseline::corrosion_life(paths, 1);
                }));

  const Speed one_thread = simulation(example, 15 * million, {.backend = Backend::cpu}, 1);
  add_ratio("two_threads", simulation(example, 30 * million, {.backend = Backend::cpu}, 2),
            one_thread);
  add_ratio("two_separate_runs", side_by_side(one_thread), one_thread);

  for (std::size_t clock = 0; clock < detail::clock_names.size(); ++clock) {
    detail::StudyData data = example.study.data();
    detail::CorrosionSpec spec = data.view<detail::CorrosionModel>()->spec;
    spec.clock = static_cast<detail::Clock>(clock);
    data.model = std::make_shared<detail::CorrosionModel>(spec);
    add_solver("pde_" + std::string(detail::clock_names.at(clock)),
               [study = Study(data)] { solve_pde(study); });
  }
  add_solver("quantization", [=] { solve_quantization(example.study); });
  add_solver("compare", [=] { compare(example.study); });
}

void add_crack_cases() {
  const Example example{Study::read(PATINA_EXAMPLES "/crack.toml")};
  const auto& model = example.study.data().view<detail::CrackModel>()->spec;
  add_back_ends("crack_", example, 30 * million,
                scalar_program(example, million, [model](std::uint64_t paths) {
                  return baseline::crack_life(model, paths, 1);
                }));
  add_solver("crack_pde", [=] { solve_pde(example.study); });
  add_solver("crack_compare", [=] { compare(example.study); });
}

void add_formula_cases() {
  const Example built_in{Study::read(PATINA_EXAMPLES "/corrosion.toml")};
  const Example formulas{Study::read(PATINA_EXAMPLES "/corrosion-formulas.toml"),
                         built_in.mean_life};
  add_ratio("formulas", simulation(formulas, 10 * million, {.backend = Backend::cpu}, 1),
            simulation(built_in, 10 * million, {.backend = Backend::cpu}, 1));

  const auto [mean, error] = baseline::tank_life(million / 4, 2);
  const Example tank{Study::read(PATINA_EXAMPLES "/tank.toml"), {mean, 5 * error}};
  add_ratio("tank", simulation(tank, million, {.backend = Backend::cpu}, 1),
            scalar_program(tank, million / 25,
                           [](std::uint64_t paths) { return baseline::tank_life(paths, 1); }));
}

}  // namespace

void register_cases() {
  add_corrosion_cases();
  add_crack_cases();
  add_formula_cases();
}

}  // namespace patina::bench

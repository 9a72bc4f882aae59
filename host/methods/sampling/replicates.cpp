// Sobol points and Latin hypercubes, whose errors come from independent replicates.
#include <cmath>

#include "host/base/control.hpp"
#include "host/engine/runner.hpp"
#include "host/methods/method.hpp"
#include "host/methods/sampling/noise.hpp"
#include "host/methods/sampling/replicate_estimates.hpp"
#include "host/methods/sampling/sampling.hpp"

namespace patina::detail::sampling {
namespace {

constexpr std::uint64_t default_replicated_paths = 1 << 20, first_replicated_paths = 1 << 13;
constexpr std::uint64_t most_replicated_paths = std::uint64_t{1} << 32;
constexpr Index most_even_draws = 256;

SimulationOptions in_double(SimulationOptions options) {
  options.precision = Precision::float64;
  return options;
}

class Replicates {
 public:
  Replicates(const StudyData& study, const SimulationOptions& options, const Control& control)
      : study_(study),
        options_(in_double(options)),
        control_(control),
        model_(runnable(study, Precision::float64)),
        setup_(model_, study, options_, control),
        noise_(options.seed, control),
        tallies_(replicate_count, Tally(setup_.bins)),
        scrambles_(replicate_count) {
    for (std::vector<Sobol::Scramble>& scrambles : scrambles_) {
      RandomStream stream = noise_.stream();
      while (std::ssize(scrambles) < dimension_) scrambles.emplace_back(stream);
    }
  }

  Result run() {
    const double target = options_.target_error.value_or(0);
    const std::uint64_t limit = options_.paths.value_or(
        target > 0 ? most_replicated_paths
                   : std::min(default_replicated_paths, model_.default_paths));
    for (std::uint64_t paths = target > 0 ? std::min(first_replicated_paths, model_.default_paths)
                                          : limit;
         ; paths *= 2) {
      const bool is_whole = extend_to(std::min(paths, limit));
      Result result = estimates(!is_whole);
      if (target == 0 || !is_whole) return result;
      const double error = largest_relative_error(result, model_, study_.output);
      if (error <= target) return result;
      if (paths < limit &&
          (options_.paths || !std::isinf(error) || paths < most_replicated_paths / 16))
        continue;
      result.converged = false;
      result.warnings.push_back(missed_target(next_path_));
      return result;
    }
  }

 private:
  /// The draws of a life twice as long as the mean.
  Index even_draws() const {
    const auto blocks =
        static_cast<Index>(2 * setup_.pilot.stays_per_path / model_.stays_per_block + 1);
    return std::max<Index>(
        model_.layout.at_start,
        std::min(most_even_draws, model_.layout.at_start + blocks * model_.layout.per_block));
  }

  /// A draw matters about as often as a path reaches it.
  Sobol fitted_sobol() const {
    if (options_.method != SamplingMethod::sobol) return Sobol(0);
    const double typical = model_.layout.at_start + model_.layout.per_block *
                                                        setup_.pilot.stays_per_path /
                                                        model_.stays_per_block;
    std::vector<double> weights(static_cast<std::size_t>(dimension_));
    for (int place = 0; double& weight : weights)
      weight =
          std::min(0.5, 2.5 / typical) * (std::exp(-0.8 * std::pow(place++ / typical, 2)) + 1e-3);
    const std::uint64_t most = options_.paths.value_or(
        options_.target_error ? most_replicated_paths : default_replicated_paths);
    return {
        weights,
        (options_.target_error ? std::min(most, first_replicated_paths) : most) / replicate_count,
        most / replicate_count};
  }

  /// The replicates take turns. Returns false if it is stopped first.
  bool extend_to(std::uint64_t paths) try {
    const std::uint64_t batch = std::bit_floor(static_cast<std::uint64_t>(batch_rows(dimension_)));
    while (next_path_ < paths) {
      for (std::uint64_t i = 0; i < replicate_count; ++i) {
        Tally& tally = tallies_[i];
        const std::uint64_t count = std::min(batch, (paths + i) / replicate_count - tally.paths);
        if (count == 0) continue;
        throw_if_stopped(control_);
        const auto rows = static_cast<Index>(count);
        const PointRows draws =
            options_.method == SamplingMethod::sobol
                ? sobol_points(sobol_, scrambles_[i], tally.paths, rows, control_)
                : latin_hypercube(rows, dimension_, noise_);
        const GivenDraws given{draws.data(), next_path_, static_cast<std::uint32_t>(count),
                               static_cast<std::uint32_t>(dimension_), model_.layout};
        tally += checked_tally(*setup_.backend.simulator, {options_.seed, setup_.horizon, given},
                               {next_path_, count}, setup_.bins, model_);
        next_path_ += count;
        report_progress(control_, method_of(options_.method).name,
                        static_cast<double>(next_path_) / static_cast<double>(paths));
      }
    }
    return true;
  } catch (const Interrupted&) {
    if (tallies_.back().paths == 0) throw;
    return false;
  }

  Result estimates(bool is_partial) const {
    Result result = estimates_of_replicates(tallies_, setup_, model_, study_, options_, is_partial);
    result.sizes["even_draws"] = static_cast<std::uint64_t>(dimension_);
    return result;
  }

  const StudyData& study_;
  const SimulationOptions options_;
  const Control& control_;
  const Runnable model_;
  const Setup setup_;
  const Index dimension_ = even_draws();
  const Sobol sobol_ = fitted_sobol();
  Noise noise_;
  std::vector<Tally> tallies_;
  std::vector<std::vector<Sobol::Scramble>> scrambles_;
  std::uint64_t next_path_ = 0;
};

}  // namespace

Result run_replicates(const StudyData& study, const SimulationOptions& options,
                      const Control& control) {
  check_replicated_paths(options);
  return Replicates(study, options, control).run();
}

}  // namespace patina::detail::sampling

#include "host/methods/sampling/array/array_rqmc.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

#include "host/engine/checkpoint_file.hpp"
#include "host/engine/monte_carlo.hpp"
#include "host/engine/numerics.hpp"
#include "host/engine/replicate_checkpoint.hpp"
#include "host/engine/rounds.hpp"
#include "host/engine/runner.hpp"
#include "host/methods/sampling/array/array_job.hpp"
#include "host/methods/sampling/replicate_estimates.hpp"

namespace patina::detail::sampling {
namespace {

constexpr std::uint64_t default_array_paths = 1 << 22, first_array_paths = 1 << 15;
constexpr std::uint64_t hopeless_array_paths = 1 << 27;

// Of one population. Its work is in stays of a built-in model.
constexpr double most_member_bytes = 64 << 20, most_population_work = 4e8, fewest_members = 256;

/// With more paths or a smaller target, the error would come near the bias of single precision.
constexpr double most_single_paths = 2e8, least_single_target = 1e-6;

/// What a sorted path costs, in plain ones, at most. The gain only grows with the population.
constexpr double cost_of_sorting = 4;

constexpr const char* array_record = "array";

/// A formula has gone wrong on some member.
struct ArrayFault {
  std::uint64_t paths;
};

SimulationOptions on_cpu(SimulationOptions options) {
  options.backend = Backend::cpu, options.gpu.reset();
  return options;
}

class ArrayRun {
 public:
  ArrayRun(const StudyData& study, const SimulationOptions& options, const Arithmetic& arithmetic,
           const Control& control, const RunContext& context, ReplicateCheckpoint& checkpoint)
      : study_(study),
        options_(options),
        control_(control),
        checkpoint_(checkpoint),
        model_(runnable(study, options.precision)),
        setup_(model_, study, on_cpu(options), control),
        legs_(study.view<LegView>()->legs(study.output, options.precision)),
        limit_(options.paths.value_or(
            options.target_error
                ? default_limit
                : std::min(default_array_paths, default_paths_of(model_, setup_.work_per_path)))),
        pool_(study, legs_,
              {JobSetting::array, arithmetic.precision, arithmetic.tolerance, setup_.work_per_path},
              options, control, context),
        job_(legs_, sort_plan(), setup_.bins, setup_.horizon) {
    setup_.backend.name = pool_.backend(), setup_.backend.hardware = pool_.hardware();
  }

  /// The variance of plain paths over its own, in the estimate that a target would wait for.
  double trial_gain(double plain_paths) {
    if (!extend_to(static_cast<std::uint64_t>(std::clamp(plain_paths / 64, 4096.0, 131072.0))))
      throw Interrupted();
    Tally all(job_.bins);
    for (const Tally& tally : tallies_) all += tally;
    const Result plain = estimates_from(all, setup_, model_, study_, options_, {}).result;
    return std::pow(largest_relative_error(plain, model_, study_.output) /
                        largest_relative_error(estimates(false), model_, study_.output),
                    2);
  }

  Result run() {
    const std::uint64_t resumed = resume();
    Result result =
        options_.target_error ? run_to_target() : estimates(!(finish_stage() && extend_to(limit_)));
    if (resumed > 0) result.sizes["resumed_paths"] = resumed;
    save();
    return result;
  }

 private:
  SortPlan sort_plan() {
    SortPlan plan;
    const auto paths =
        static_cast<std::size_t>(std::clamp(4e6 / setup_.work_per_path, 64.0, 1536.0));
    pool_.for_each(1, [&](std::size_t, Population& members) {
      plan = find_sort_plan(legs_, members, paths, setup_.horizon);
    });
    return plan;
  }

  std::uint64_t paths() const {
    std::uint64_t sum = 0;
    for (const Tally& tally : tallies_) sum += tally.paths;
    return sum;
  }

  std::uint64_t resume() {
    std::optional<SealedReader> record = checkpoint_.recall(array_record);
    if (!record) return 0;
    Precision precision{};
    (*record)(precision, setup_.horizon, stage_);
    if (precision != options_.precision)
      record->refuse(fmt::format("it is of a run with --precision {}",
                                 precision == Precision::float32 ? "single" : "double"));
    job_.bins = setup_.bins = read_bins(*record), job_.horizon = setup_.horizon;
    for (Tally& tally : tallies_) tally = read_tally(*record, job_.bins);
    record->expect(stage_.before <= stage_.goal && stage_.tasks_done <= stage_.tasks);
    if (paths() > limit_)
      throw InputError(
          fmt::format("the checkpoint already holds {} paths, and cannot give back any. Ask for at "
                      "least so many with --paths.",
                      paths()));
    if (stage_.goal > limit_) stage_ = {};
    return paths();
  }

  void save() {
    SealedWriter record;
    record(options_.precision, job_.horizon, stage_);
    write_bins(record, job_.bins);
    for (const Tally& tally : tallies_) write_tally(record, tally);
    checkpoint_.keep(array_record, record);
  }

  /// In populations as large as may be. These return false if they are stopped.
  bool extend_to(std::uint64_t goal) {
    const double bytes =
        2.0 * static_cast<double>(legs_.width) * (options_.precision == Precision::float32 ? 4 : 8);
    const auto most = static_cast<std::uint64_t>(
        std::clamp(std::min(most_member_bytes / bytes, most_population_work / setup_.work_per_path),
                   fewest_members, max_members / 2.0));
    const std::uint64_t before = paths(), round = replicate_count * std::bit_floor(most);
    if (goal > before)
      stage_ = {before, goal, (goal - before + round - 1) / round * replicate_count};
    return finish_stage();
  }

  bool finish_stage() try {
    job_.seed = mixed(mixed(options_.seed, stage_.before), stage_.goal);
    job_.paths = stage_.goal - stage_.before, job_.tasks = stage_.tasks;
    while (stage_.tasks_done < stage_.tasks) {
      const PathRange tasks{stage_.tasks_done,
                            std::min(pool_.batch(), stage_.tasks - stage_.tasks_done)};
      for (std::string& bytes : pool_.run(job_, tasks)) {
        SealedReader reader("a replicate", std::move(bytes), replicate_kind);
        const Tally tally = read_tally(reader, job_.bins);
        if (has_fault(tally, job_.bins)) throw ArrayFault{paths() + tally.paths};
        tallies_[stage_.tasks_done++ % replicate_count] += tally;
      }
      report_progress(control_, "array-rqmc",
                      static_cast<double>(paths()) / static_cast<double>(stage_.goal));
      if (checkpoint_.is_due()) save();
    }
    return true;
  } catch (const Interrupted&) {
    save();
    return false;
  }

  /// The error falls about as the paths to the power 2/3. Small populations add as much variance as
  /// large ones, so a stage that is far larger than the last starts afresh.
  Result run_to_target() {
    const double target = options_.target_error.value_or(0);
    bool is_whole = stage_.goal > 0
                        ? finish_stage()
                        : extend_to(std::min({first_array_paths, limit_,
                                              default_paths_of(model_, setup_.work_per_path)}));
    while (true) {
      Result result = estimates(!is_whole);
      const double error = largest_relative_error(result, model_, study_.output);
      if (!is_whole || error <= target) return result;
      const std::uint64_t done = paths();
      if (done >= limit_ ||
          (!options_.paths && done >= hopeless_array_paths &&
           static_cast<double>(done) * error / target > static_cast<double>(limit_))) {
        result.converged = false;
        result.warnings.push_back(missed_target(done));
        return result;
      }
      const double growth = std::clamp(1.3 * std::pow(error / target, 1.5), 1.5, 32.0);
      const std::uint64_t goal =
          std::min(static_cast<std::uint64_t>(growth * static_cast<double>(done)), limit_);
      const bool starts_afresh = goal >= 4 * done && done < replicate_count * max_members / 8;
      if (starts_afresh) std::ranges::fill(tallies_, Tally(job_.bins));
      is_whole = extend_to(goal);
      if (!is_whole && paths() < done) {
        result.partial = true;
        result.warnings.push_back(
            fmt::format("interrupted: this is a partial result, from {} paths.", done));
        return result;
      }
    }
  }

  Result estimates(bool is_partial) const {
    return estimates_of_replicates(tallies_, setup_, model_, study_, options_, is_partial);
  }

  /// The paths that are being added, and how far that has come.
  struct ArrayStage {
    std::uint64_t before = 0, goal = 0, tasks = 0, tasks_done = 0;
  };

  const StudyData& study_;
  const SimulationOptions& options_;
  const Control& control_;
  ReplicateCheckpoint& checkpoint_;
  const Runnable model_;
  Setup setup_;
  const LegModel legs_;
  const std::uint64_t limit_;
  ReplicatePool pool_;
  ArrayJob job_;
  std::vector<Tally> tallies_{replicate_count, Tally(job_.bins)};
  ArrayStage stage_;
};

}  // namespace

std::optional<Result> run_array_rqmc(const StudyData& study, const SimulationOptions& options,
                                     const Control& control, const RunContext& context,
                                     std::optional<double> plain_paths) {
  check_replicated_paths(options);
  SimulationOptions settled = options;
  settled.method = SamplingMethod::array_rqmc;
  ReplicateCheckpoint checkpoint(study, options, "array-rqmc");
  const bool is_sharp = options.target_error
                            ? *options.target_error < least_single_target
                            : static_cast<double>(options.paths.value_or(0)) > most_single_paths;
  if (options.precision == Precision::automatic && is_sharp) settled.precision = Precision::float64;
  if (auto record = plain_paths || options.precision != Precision::automatic
                        ? std::nullopt
                        : checkpoint.recall(array_record))
    (*record)(settled.precision);
  const Numerics numerics = choose_numerics(study, settled, control);
  settled.precision = numerics.arithmetic.precision;
  const StudyData computed = with_arithmetic(study, numerics.arithmetic);
  try {
    ArrayRun run(computed, settled, numerics.arithmetic, control, context, checkpoint);
    const double gain = plain_paths ? run.trial_gain(*plain_paths) : HUGE_VAL;
    if (!(gain >= cost_of_sorting)) return std::nullopt;
    Result result = run.run();
    numerics.add_to(result, study.output);
    if (plain_paths)
      result.choice = fmt::format(
          "the target takes many plain paths, and in a trial these had {:.0f} times the variance",
          gain);
    if (!checkpoint.unsaved.empty())
      result.warnings.push_back("the checkpoint is an earlier one. " + checkpoint.unsaved);
    return result;
  } catch (const ArrayFault& fault) {
    if (plain_paths) return std::nullopt;
    // A plain path that goes wrong can be named and replayed.
    run_monte_carlo(
        study, {.paths = 8 * fault.paths, .seed = options.seed, .precision = options.precision},
        control);
    throw_if_stopped(control);
    if (settled.precision == Precision::float64 || options.precision != Precision::automatic ||
        !options.checkpoint.empty())
      throw ComputationError(
          "a formula went wrong on a sampled path. Try --precision double, or find the path by "
          "--method monte-carlo with more --paths.");
  }
  settled.precision = Precision::float64;
  return run_array_rqmc(study, settled, control, context);
}

}  // namespace patina::detail::sampling

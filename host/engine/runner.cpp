#include "host/engine/runner.hpp"

#include <algorithm>

namespace patina::detail {
namespace {

constexpr double batch_seconds = 0.05, checkpoint_seconds = 1;
constexpr double stays_in_first_batch = 4e6;
constexpr double fastest_growth = 8;
constexpr std::uint64_t first_stage = 1000, stage_ratio = 4;
constexpr std::uint64_t most_kept_times = std::uint64_t{1} << 20;

}  // namespace

Pacer::Pacer(double work_per_path, std::uint64_t concurrent_paths, bool knows_cost)
    // A full device of very long paths would take too long, even at one path a lane.
    : smallest_(work_per_path < 1000 ? concurrent_paths : concurrent_paths / 32) {
  aim_at(knows_cost ? stays_in_first_batch / work_per_path : 0);
}

void Pacer::observe(std::uint64_t paths, double seconds) {
  if (paths < batch_) return;  // the remainder of a run says little
  aim_at(static_cast<double>(paths) * std::min(fastest_growth, batch_seconds / seconds));
}

void Pacer::aim_at(double paths) {
  const auto capped = static_cast<std::uint64_t>(std::min<double>(paths, Simulator::max_batch));
  batch_ =
      std::min(std::max<std::uint64_t>(capped / smallest_, 1) * smallest_, Simulator::max_batch);
}

Runner::Runner(Simulator& simulator, const Experiment& experiment, const Bins& bins,
               double work_per_path, const Runnable& model, const SimulationOptions& options,
               const Control& control, const RunContext& context)
    : simulator_(simulator),
      experiment_(experiment),
      bins_(bins),
      model_(model),
      options_(options),
      control_(control),
      context_(context),
      pacer_(work_per_path,
             model.is_black_box ? 16 : simulator.concurrent_paths() * context.processes,
             !model.has_outcomes && !model.is_black_box),
      tally_(context.saved ? context.saved->tally : Tally(bins)) {}

void Runner::save() {
  if (!context_.save) return;
  try {
    context_.save({bins_, experiment_.horizon, tally_, round, model_.arithmetic});
    unsaved.clear();
  } catch (const InputError& error) {
    if (!since_saved_ && !context_.saved) throw;
    unsaved = error.what();
  }
  since_saved_.emplace();
}

bool Runner::run_to(std::uint64_t paths, double expected_paths) {
  while (tally_.paths < paths) {
    if (stop_requested(control_)) return false;
    if (!since_saved_ || since_saved_->seconds() >= checkpoint_seconds) save();
    std::uint64_t stage = first_stage;
    while (stage <= tally_.paths) stage *= stage_ratio;
    const std::uint64_t count = std::min(
        {paths - tally_.paths,
         options_.batch > 0 ? options_.batch : std::min(pacer_.batch(), stage - tally_.paths),
         options_.on_exit_times ? most_kept_times : Simulator::max_batch});
    const Stopwatch stopwatch;
    try {
      run_batch({options_.first_path + tally_.paths, count});
    } catch (const Interrupted&) {
      return false;
    }
    pacer_.observe(count, stopwatch.seconds());
    if (tally_.paths >= stage) stages_.emplace_back(tally_).states = {};
    report_progress(control_, "monte-carlo", static_cast<double>(tally_.paths) / expected_paths);
  }
  return true;
}

void Runner::run_batch(PathRange paths) {
  const bool times_suffice = options_.on_exit_times && !model_.has_outcomes;
  Tally batch = times_suffice
                    ? Tally(bins_)
                    : checked_tally(simulator_, experiment_, paths, bins_, model_, context_);
  if (options_.on_exit_times) {
    times_.resize(paths.count);
    const std::uint64_t stays = simulator_.exit_times(experiment_, paths.first, times_);
    if (times_suffice) {
      batch.sums.stays = stays;
      batch.add(bins_.view(), times_.data(), paths.count);
    }
    options_.on_exit_times(paths.first, times_);
  }
  tally_ += batch;
}

Tally checked_tally(Simulator& simulator, const Experiment& experiment, PathRange paths,
                    const Bins& bins, const Runnable& model, const RunContext& context) {
  const auto has_fault = [&](const Tally& tally) {
    return tally.counts[bins.grid.first_cause_bin() + fault_cause] > 0;
  };
  Tally whole = context.share ? context.share(simulator, model.arithmetic, experiment, paths, bins)
                              : simulator.tally(experiment, paths, bins);
  if (model.stops_if_unfinished && whole.counts[bins.grid.unfinished_bin()] > 0)
    throw UnfinishedPath();
  if (!has_fault(whole)) return whole;
  while (paths.count > 1) {
    const PathRange lower{paths.first, paths.count / 2};
    paths = has_fault(simulator.tally(experiment, lower, bins))
                ? lower
                : PathRange{lower.first + lower.count, paths.count - lower.count};
  }
  throw PathFault(model.explain_fault(experiment, paths.first), model.arithmetic);
}

}  // namespace patina::detail

#include "host/engine/runner.hpp"

#include <algorithm>

namespace patina::detail {
namespace {

constexpr double batch_seconds = 0.05, checkpoint_seconds = 1;
constexpr double first_stays_of_a_lane = 1000, trifling_stays = 4e6;
constexpr double fastest_growth = 8;
constexpr std::uint64_t first_stage = 1000, stage_ratio = 4;
constexpr std::uint64_t most_kept_times = std::uint64_t{1} << 20;

void throw_if_troubled(const Tally& tally, Simulator& simulator, const Experiment& experiment,
                       PathRange paths, const Bins& bins, const Runnable& model) {
  if (model.stops_if_unfinished && tally.counts[bins.grid.unfinished_bin()] > 0)
    throw UnfinishedPath();
  if (has_fault(tally, bins))
    throw PathFault(first_fault(simulator, experiment, paths, bins, model), model.arithmetic);
}

}  // namespace

Pacer::Pacer(double work_per_path, std::uint64_t concurrent_paths, bool knows_cost, bool is_gpu)
    // A full device of very long paths would take too long, even at one path a lane.
    : smallest_(work_per_path < 1000 ? concurrent_paths : concurrent_paths / 32) {
  const double filling = is_gpu ? first_stays_of_a_lane * static_cast<double>(concurrent_paths) : 0;
  aim_at(knows_cost ? std::max(trifling_stays, filling) / work_per_path : 0);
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
    : work_per_path_(work_per_path),
      experiment_(experiment),
      bins_(bins),
      model_(model),
      options_(options),
      control_(control),
      context_(context),
      tally_(context.saved ? context.saved->tally : Tally(bins)) {
  move_to(simulator);
}

void Runner::move_to(Simulator& simulator) {
  simulator_ = &simulator;
  const bool knows_cost =
      !model_.is_black_box && (model_.operations_per_path || !model_.is_maintained);
  pacer_ = Pacer(work_per_path_,
                 model_.is_black_box ? 16 : simulator.concurrent_paths() * context_.processes,
                 knows_cost, simulator.works_alone());
  least_stage_ = simulator.works_alone() ? pacer_.batch() : 0;
}

std::vector<Tally> Runner::stages(Simulator* cpu) const {
  std::vector<Tally> all;
  const std::uint64_t end = stages_.empty() ? tally_.paths : stages_.front().paths;
  for (std::uint64_t stage = first_stage;
       cpu != nullptr && !context_.saved && stage < end &&
       static_cast<double>(stage) * work_per_path_ < trifling_stays;
       stage *= stage_ratio)
    all.emplace_back(cpu->tally(experiment_, {options_.first_path, stage}, bins_)).states = {};
  all.insert(all.end(), stages_.begin(), stages_.end());
  return all;
}

std::uint64_t Runner::stage_after(std::uint64_t paths) const {
  std::uint64_t stage = first_stage;
  while (stage <= paths || stage < least_stage_) stage *= stage_ratio;
  return stage;
}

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

/// A GPU has its next batch before the last one is read, so that it does not wait for the host.
bool Runner::run_to(std::uint64_t paths, double expected_paths) {
  const bool looks_ahead = simulator_->works_alone() && !context_.share && !options_.on_exit_times;
  std::optional<QueuedBatch> next;
  while (tally_.paths < paths) {
    if (stop_requested(control_)) return false;
    if (!since_saved_ || since_saved_->seconds() >= checkpoint_seconds) save();
    const Stopwatch stopwatch;
    const QueuedBatch batch = next ? std::move(*next) : queue_batch(tally_.paths, paths);
    const std::uint64_t stage = stage_after(tally_.paths), done = tally_.paths + batch.paths.count;
    next = looks_ahead && done < paths ? std::optional(queue_batch(done, paths)) : std::nullopt;
    try {
      const Tally found = batch.tally();
      throw_if_troubled(found, *simulator_, experiment_, batch.paths, bins_, model_);
      tally_ += found;
    } catch (const Interrupted&) {
      return false;
    }
    pacer_.observe(batch.paths.count, stopwatch.seconds());
    if (tally_.paths >= stage) stages_.emplace_back(tally_).states = {};
    report_progress(control_, "monte-carlo", static_cast<double>(tally_.paths) / expected_paths);
  }
  return true;
}

Runner::QueuedBatch Runner::queue_batch(std::uint64_t done, std::uint64_t goal) {
  const PathRange paths{
      options_.first_path + done,
      std::min(
          {goal - done,
           options_.batch > 0 ? options_.batch : std::min(pacer_.batch(), stage_after(done) - done),
           options_.on_exit_times ? most_kept_times : Simulator::max_batch})};
  if (options_.on_exit_times) return {paths, [=, this] { return with_exit_times(paths); }};
  if (!context_.share) return {paths, simulator_->start_tally(experiment_, paths, bins_)};
  return {paths, [=, this] {
            return context_.share(*simulator_, model_.arithmetic, experiment_, paths, bins_);
          }};
}

/// The times suffice for the tally, unless the paths have outcomes too.
Tally Runner::with_exit_times(PathRange paths) {
  Tally batch = model_.has_outcomes ? checked_tally(*simulator_, experiment_, paths, bins_, model_)
                                    : Tally(bins_);
  times_.resize(paths.count);
  const std::uint64_t stays = simulator_->exit_times(experiment_, paths.first, times_);
  if (!model_.has_outcomes) {
    batch.sums.stays = stays;
    batch.add(bins_.view(), times_.data(), paths.count);
  }
  options_.on_exit_times(paths.first, times_);
  return batch;
}

std::string first_fault(Simulator& simulator, const Experiment& experiment, PathRange paths,
                        const Bins& bins, const Runnable& model) {
  while (paths.count > 1) {
    const PathRange lower{paths.first, paths.count / 2};
    paths = has_fault(simulator.tally(experiment, lower, bins), bins)
                ? lower
                : PathRange{lower.first + lower.count, paths.count - lower.count};
  }
  return model.explain_fault(experiment, paths.first);
}

Tally checked_tally(Simulator& simulator, const Experiment& experiment, PathRange paths,
                    const Bins& bins, const Runnable& model) {
  Tally tally = simulator.tally(experiment, paths, bins);
  throw_if_troubled(tally, simulator, experiment, paths, bins, model);
  return tally;
}

}  // namespace patina::detail

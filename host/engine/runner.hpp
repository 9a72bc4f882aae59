// Feeds a back end with batches, between which it reports progress and can be stopped.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/base/control.hpp"
#include "host/engine/run_context.hpp"
#include "host/engine/runnable.hpp"
#include "patina/options.hpp"

namespace patina::detail {

/// Sizes batches to take about 50 ms: long enough to hide a launch, and far below the two seconds
/// after which a display driver resets its GPU.
class Pacer {
 public:
  /// Work is counted in stays of a built-in model. Where its cost is not known, the first batch is
  /// the smallest. On a GPU it has enough for each lane to keep the device full.
  Pacer(double work_per_path, std::uint64_t concurrent_paths, bool knows_cost = true,
        bool is_gpu = false);

  std::uint64_t batch() const { return batch_; }
  void observe(std::uint64_t paths, double seconds);

 private:
  void aim_at(double paths);

  std::uint64_t smallest_;
  std::uint64_t batch_ = 0;
};

/// Whether a formula has gone wrong on any of its paths.
inline bool has_fault(const Tally& tally, const Bins& bins) {
  return tally.counts[bins.grid.first_cause_bin() + fault_cause] > 0;
}

/// What went wrong on the first such path, of a range that has one.
std::string first_fault(Simulator& simulator, const Experiment& experiment, PathRange paths,
                        const Bins& bins, const Runnable& model);

/// Throws PathFault for the first path on which a formula goes wrong.
Tally checked_tally(Simulator& simulator, const Experiment& experiment, PathRange paths,
                    const Bins& bins, const Runnable& model);

class Runner {
 public:
  Runner(Simulator& simulator, const Experiment& experiment, const Bins& bins, double work_per_path,
         const Runnable& model, const SimulationOptions& options, const Control& control,
         const RunContext& context);

  /// Goes on until the tally holds `paths`, and returns false if it was stopped first. Either way
  /// the tally is of an unbroken range. Progress is a share of `expected_paths`. Throws PathFault.
  bool run_to(std::uint64_t paths, double expected_paths);

  const Tally& tally() const { return tally_; }

  /// The tally as it stood after 1,000 paths, and after each four times as many; without states.
  /// Those too small to fill a GPU are left to `cpu`, if they are little work.
  std::vector<Tally> stages(Simulator* cpu) const;

  /// Between runs.
  void move_to(Simulator& simulator);

  /// Saves a checkpoint, if the context has any. After the first, a failure only sets `unsaved`.
  void save();

  std::uint64_t round = 0;  ///< for the checkpoints
  std::string unsaved;      ///< why the last one could not be saved

 private:
  struct QueuedBatch {
    PathRange paths;
    PendingTally tally;
  };

  QueuedBatch queue_batch(std::uint64_t done, std::uint64_t goal);
  Tally with_exit_times(PathRange paths);
  std::uint64_t stage_after(std::uint64_t paths) const;

  Simulator* simulator_ = nullptr;
  double work_per_path_;
  std::uint64_t least_stage_ = 0;
  Experiment experiment_;
  const Bins& bins_;
  const Runnable& model_;
  const SimulationOptions& options_;
  const Control& control_;
  const RunContext& context_;
  Pacer pacer_{1, 1};
  std::optional<Stopwatch> since_saved_;
  Tally tally_;
  std::vector<Tally> stages_;
  std::vector<double> times_;
};

}  // namespace patina::detail

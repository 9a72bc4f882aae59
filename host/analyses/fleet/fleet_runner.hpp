// Feeds a back end with batches, each of which has the paths of many assets.
#pragma once

#include <deque>
#include <list>
#include <map>

#include "host/analyses/fleet/fleet_checkpoint.hpp"
#include "host/analyses/fleet/fleet_ranks.hpp"

namespace patina::detail {

/// Only the assets of the batches in hand have bins and tallies, so its memory does not grow with
/// the fleet.
class FleetRunner {
 public:
  FleetRunner(const FleetPlan& plan, const SimulationOptions& options, const Control& control,
              const RunContext& context, Fleet& fleet);

  /// Fills in the fleet's assets, as far as it gets before it is stopped.
  void run();

 private:
  struct FleetBatch {
    std::vector<AssetRun*> runs{};
    std::uint64_t paths = 0;
    PendingTallies tallies{};
  };

  void run_family(std::size_t place);
  void run_way(const AssetRules& rules, Simulator& simulator, const FleetOrder& order);
  void admit(const AssetRules& rules, std::uint64_t paths);
  FleetBatch queue_batch(const AssetRules& rules, Simulator& simulator, const FleetOrder& order,
                         std::uint64_t paths);
  void review(const AssetRules& rules);
  void save_checkpoint();

  const FleetPlan& plan_;
  const SimulationOptions& options_;
  const Control& control_;
  const RunContext& context_;
  Fleet& fleet_;
  FleetCheckpoint checkpoint_;
  std::uint64_t fingerprint_;
  std::size_t done_ = 0;

  // Of the family in hand.
  std::map<PathWay, std::deque<std::size_t>> waiting_;
  std::list<AssetRun> active_;
};

}  // namespace patina::detail

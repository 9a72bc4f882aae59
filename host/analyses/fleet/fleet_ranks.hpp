// A fleet over several processes. The first runs it, and orders a share of each batch from the
// others.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "host/analyses/fleet/asset_run.hpp"

namespace patina::detail {

struct FleetOrder {
  std::uint64_t fingerprint;  ///< of the plan
  std::uint64_t family;
  bool is_main;  ///< see `FamilyEngine::backend_for`
  double paths;  ///< that the family needs in this way, roughly
};

/// For the first process. Each of the `runs` has given one of the `pieces`.
std::vector<Tally> shared_tallies(const FleetOrder& order, const std::vector<AssetRun*>& runs,
                                  const std::vector<Piece>& pieces, Simulator& local,
                                  const Output& output, const RunContext& context);

/// For each of the others.
class FleetWorker {
 public:
  FleetWorker(StudyData study, std::shared_ptr<const StudyVariants> variants, AssetTable table,
              SimulationOptions options, int threads);

  /// Throws InputError if the order is of another study or table.
  std::string reply_to(const std::string& message, std::uint64_t rank, std::uint64_t ranks);

 private:
  StudyData study_;
  std::shared_ptr<const StudyVariants> variants_;
  AssetTable table_;
  SimulationOptions options_;
  Control control_;
  FleetPlan plan_;
  std::uint64_t fingerprint_;

  // Of the last order.
  std::uint64_t family_ = UINT64_MAX;
  StudyData family_study_;
  std::unique_ptr<FamilyEngine> engine_;
  ChosenBackend backend_;
};

}  // namespace patina::detail

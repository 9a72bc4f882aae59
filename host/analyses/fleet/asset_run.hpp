// One asset, from its pilot to its result.
#pragma once

#include <functional>
#include <optional>

#include "host/analyses/fleet/family_engine.hpp"
#include "host/analyses/fleet/fleet.hpp"

namespace patina::detail {

/// What the assets of a family share while they run in one way.
struct AssetRules {
  const FamilyEngine& engine;
  const SimulationOptions& options;
  Numerics numerics;                               ///< as they were chosen for the family's study
  std::function<AssetAudit(const double*)> audit;  ///< empty if no number is open
  std::uint64_t limit;                             ///< on the paths of one
};

/// Each step depends on the asset alone, and not on how its paths were batched.
class AssetRun {
 public:
  enum RunStage { running, done, moves_on };  ///< the last: it must start again in `progress.way`

  AssetRun(std::size_t its_asset, AssetProgress so_far)
      : asset(its_asset), progress(std::move(so_far)) {}

  /// Checks its arithmetic, and runs its pilot unless it is resumed.
  void begin(const AssetRules& rules);

  /// The paths of its round that it has not yet given out.
  std::uint64_t wanted() const;

  Piece take(std::uint64_t count, const AssetRules& rules);
  void receive(const Tally& tally);

  /// Whether all that it has given out has come back, and it needs no more before it is reviewed.
  bool is_due() const { return stage == running && awaited_ == 0 && wanted() == 0; }

  void review(const AssetRules& rules);

  /// With the paths that have come back.
  void interrupt(const AssetRules& rules);

  std::size_t asset;
  AssetProgress progress;
  RunStage stage = running;
  AssetResult result;

 private:
  std::uint64_t paths() const { return progress.tally ? progress.tally->paths : 0; }
  bool has_faulted() const;
  void run_pilot(const AssetRules& rules);
  bool retries_unfinished(const AssetRules& rules);
  void move_on(const PathWay& way);
  void give_up(std::string why);
  void conclude(const AssetRules& rules, Result found);

  AssetNumbers numbers_;
  Numerics numerics_;
  std::uint64_t awaited_ = 0;
};

}  // namespace patina::detail

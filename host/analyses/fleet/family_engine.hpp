// A family of assets, made ready to run in one way.
#pragma once

#include <memory>
#include <vector>

#include "host/analyses/fleet/asset_progress.hpp"
#include "host/analyses/fleet/fleet_plan.hpp"
#include "host/engine/backend.hpp"
#include "host/engine/open_view.hpp"

namespace patina::detail {

/// What an asset's experiment points to.
struct AssetNumbers {
  std::uint64_t seed = 0;
  std::vector<double> parameters{};
  std::shared_ptr<const AssetModel> model{};

  Experiment experiment(double horizon) const {
    return {seed, horizon, {}, parameters.empty() ? nullptr : parameters.data(), model.get()};
  }
};

class FamilyEngine {
 public:
  /// `study` is that of the family. The plan and the family must outlive it.
  FamilyEngine(const FleetPlan& plan, const AssetFamily& family, const StudyData& study,
               const PathWay& way);

  /// For about so many paths in all. A job that is not the fleet's main one takes a GPU only if it
  /// repays compiling, even where a GPU is asked for.
  ChosenBackend backend_for(double paths, bool is_main, SimulationOptions options,
                            const Control& control) const;

  /// Throws InputError if the tables of a built-in model would be too large.
  AssetNumbers numbers_of(std::size_t asset) const;

  /// The paths must be those of the same bins.
  Piece piece_of(const AssetNumbers& numbers, const AssetProgress& progress, PathRange paths) const;

  const PathWay way;
  const StudyData study;  ///< in that way
  Runnable model;
  const std::unique_ptr<Simulator> on_one_thread;  ///< for pilots; any thread may use it
  double work_per_path = 0;                        ///< with the study's own values

 private:
  const FleetPlan& plan_;
  const AssetFamily& family_;
};

}  // namespace patina::detail

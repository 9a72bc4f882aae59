// The checkpoint of a fleet, which has a record for each asset that has begun.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host/analyses/fleet/asset_progress.hpp"
#include "host/analyses/fleet/fleet_plan.hpp"
#include "host/base/control.hpp"
#include "host/base/files/output_file.hpp"

namespace patina::detail {

/// Without `options.checkpoint` it keeps nothing.
class FleetCheckpoint {
 public:
  /// Throws InputError if the file is damaged, of another run, or in use, and leaves it as it is.
  FleetCheckpoint(const FleetPlan& plan, const SimulationOptions& options);

  /// Threads may call these two for different assets.
  std::optional<AssetProgress> progress_of(std::size_t asset, const Output& output) const;
  void note(std::size_t asset, const AssetProgress& progress);

  /// After a second, or ten times as long as the last save took.
  bool is_due() const;

  /// After the first, a failure only sets `unsaved`.
  void save();

  std::uint64_t resumed_paths = 0;
  std::string unsaved;

 private:
  struct AssetRecord {
    std::uint64_t paths = 0;
    std::vector<char> bytes{};
  };

  std::string name_;
  std::shared_ptr<OwnedFile> file_;
  std::vector<std::uint64_t> identity_;
  std::vector<AssetRecord> records_;
  Stopwatch since_saved_;
  double pause_ = 1;
};

}  // namespace patina::detail

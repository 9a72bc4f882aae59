// A fleet: one study, simulated for each row of a table. docs/methods/fleets.md gives the method.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "host/analyses/fleet/fleet_plan.hpp"
#include "host/engine/run_context.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// At one of the study's times, with its 95% interval.
struct FleetPoint {
  Estimate estimate;
  Interval interval;
};

/// The parts of a `Result` that a fleet keeps for each asset.
struct AssetResult {
  std::string error = "it was interrupted before this row was run";  ///< empty if it has estimates
  std::uint64_t seed = 0;
  std::size_t copies = 1;  ///< the rows that share it
  bool partial = true, converged = false;
  Sampling sampling{};
  std::optional<double> horizon{};
  std::optional<Estimate> mean_exit_time{}, sd_exit_time{};
  std::vector<FleetPoint> failure_probability{};
  std::vector<Quantile> quantiles{};
  std::vector<std::pair<std::string, Estimate>> failure_modes{};
  std::vector<StateSummary> states{};
  std::vector<std::string> warnings{};
};

struct Fleet {
  StudyData study;
  std::shared_ptr<const AssetTable> table;
  std::vector<AssetResult> assets{};
  std::vector<std::size_t> asset_of_row{};

  /// Over the rows that have estimates, as independent assets.
  std::vector<FleetPoint> expected_failures{}, any_failure{};

  std::string backend{}, details{};
  double seconds = 0;
  std::uint64_t resumed_paths = 0;
  std::vector<std::string> warnings{};  ///< of the whole, and one for each kind that rows have

  const AssetResult& of_row(std::size_t row) const { return assets[asset_of_row[row]]; }

  /// Those that have no estimates.
  std::vector<std::size_t> rows_left_out() const;

  /// The others, the likeliest to fail by the last time first. Earlier times break ties.
  std::vector<std::size_t> rows_by_risk() const;

  std::uint64_t paths() const;
  bool is_partial() const;
  bool has_converged() const;
};

/// Throws InputError before any path is run, or Interrupted if it is stopped by then.
Fleet simulate_fleet(const StudyData& study, const StudyVariants& variants,
                     std::shared_ptr<const AssetTable> table, const SimulationOptions& options,
                     const Control& control, const RunContext& context = {});

/// Sets its totals. Rows that ran to a target error stopped by their own counts.
void add_totals(Fleet& fleet, bool ran_to_target);

}  // namespace patina::detail

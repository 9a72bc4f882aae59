#include "host/analyses/fleet/fleet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "host/analyses/fleet/fleet_runner.hpp"
#include "host/base/words.hpp"
#include "host/engine/monte_carlo.hpp"

namespace patina::detail {
namespace {

/// Warnings that differ only in their numbers are of one kind. Each kind is given once.
void add_warnings_of_rows(Fleet& fleet) {
  struct WarningKind {
    std::size_t row, rows;
    const std::string* text;
  };
  std::vector<WarningKind> kinds;
  std::map<std::string, std::size_t> places;
  for (std::size_t row = 0; row < fleet.asset_of_row.size(); ++row) {
    for (const std::string& warning : fleet.of_row(row).warnings) {
      std::string words;
      std::ranges::copy_if(warning, std::back_inserter(words),
                           [](char letter) { return letter > '9' && letter != 'e'; });
      const std::size_t place = places.try_emplace(words, kinds.size()).first->second;
      if (place == kinds.size()) kinds.push_back({row, 0, &warning});
      ++kinds[place].rows;
    }
  }
  for (const auto& [row, rows, text] : kinds) {
    fleet.warnings.push_back(
        fmt::format("{}{}: {}", fleet.table->place_of(row),
                    rows > 1 ? fmt::format(", and {} more like it", rows - 1) : "", *text));
  }
}

}  // namespace

std::vector<std::size_t> Fleet::rows_left_out() const {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < asset_of_row.size(); ++row) {
    if (!of_row(row).error.empty()) rows.push_back(row);
  }
  return rows;
}

std::vector<std::size_t> Fleet::rows_by_risk() const {
  std::vector<std::size_t> rows(asset_of_row.size());
  std::iota(rows.begin(), rows.end(), 0);
  std::erase_if(rows, [this](std::size_t row) { return !of_row(row).error.empty(); });
  std::ranges::stable_sort(rows, [this](std::size_t first, std::size_t second) {
    const auto &a = of_row(first).failure_probability, &b = of_row(second).failure_probability;
    for (std::size_t time = a.size(); time-- > 0;) {
      if (a[time].estimate.value != b[time].estimate.value)
        return a[time].estimate.value > b[time].estimate.value;
    }
    return false;
  });
  return rows;
}

std::uint64_t Fleet::paths() const {
  std::uint64_t sum = 0;
  for (const AssetResult& asset : assets) sum += asset.sampling.paths;
  return sum;
}

bool Fleet::is_partial() const { return std::ranges::any_of(assets, &AssetResult::partial); }
bool Fleet::has_converged() const { return std::ranges::all_of(assets, &AssetResult::converged); }

Fleet simulate_fleet(const StudyData& study, const StudyVariants& variants,
                     std::shared_ptr<const AssetTable> table, const SimulationOptions& options,
                     const Control& control, const RunContext& context) {
  constexpr double most_estimates = 5e7;
  check(options);
  if (static_cast<double>(table->size()) * static_cast<double>(study.output.times.size()) >
      most_estimates)
    throw InputError(
        table->table.source +
        ": its rows and the study's times make over 50 million estimates. Ask for fewer times.");
  const Stopwatch stopwatch;
  const FleetPlan plan(study, variants, *table, options.seed, control);
  Fleet fleet{study, std::move(table), std::vector<AssetResult>(plan.assets.size()),
              plan.asset_of_row};
  FleetRunner(plan, options, control, context, fleet).run();
  for (std::size_t asset = 0; asset < plan.assets.size(); ++asset) {
    fleet.assets[asset].seed = plan.assets[asset].seed;
    fleet.assets[asset].copies = plan.assets[asset].copies;
  }
  if (context.processes > 1)
    fleet.details += fmt::format("; the first of {} ranks", context.processes);
  add_totals(fleet, options.target_error.has_value());
  if (const std::size_t count = fleet.rows_left_out().size(); count > 0) {
    fleet.warnings.push_back(fmt::format(
        "the totals leave out {} without a result, and so may be too low.", counted(count, "row")));
  }
  add_warnings_of_rows(fleet);
  fleet.seconds = stopwatch.seconds();
  return fleet;
}

}  // namespace patina::detail

// Sorts the rows of a fleet into families, each of which runs on one kernel.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "host/analyses/fleet/asset_table.hpp"
#include "patina/options.hpp"

namespace patina::detail {

/// The rows that set the same values, which are simulated once.
struct PlannedAsset {
  std::size_t row = 0;  ///< the first
  std::size_t copies = 0;

  /// From the run's seed and its values. So assets are independent, wherever they stand.
  std::uint64_t seed = 0;

  std::shared_ptr<const StudyModel> built_in{};  ///< its own, if the model has a kernel
};

/// Assets that differ only in numbers which a kernel reads at run time.
struct AssetFamily {
  std::vector<std::size_t> fixed{}, open{};  ///< places among the table's settings
  std::vector<std::size_t> assets{};
};

class FleetPlan {
 public:
  /// All three must outlive it. Throws InputError if the study refuses the values of a row.
  FleetPlan(const StudyData& study, const StudyVariants& variants, const AssetTable& table,
            std::uint64_t seed, const Control& control);

  /// With the study's own values in place of the open ones.
  StudyData study_of(const AssetFamily& family) const;

  /// The values of the family's open numbers.
  std::vector<double> parameters_of(const AssetFamily& family, std::size_t asset) const;

  /// Of the study and the assets, in any order.
  std::uint64_t fingerprint() const;

  const AssetTable& table;
  std::vector<PlannedAsset> assets;  ///< in the order of their values
  std::vector<std::size_t> asset_of_row;
  std::vector<AssetFamily> families;  ///< the largest first

 private:
  std::vector<Setting> settings_of(std::size_t row, const std::vector<std::size_t>& columns) const;
  OpenNumber open_number(std::size_t row, std::size_t column) const;
  StudyData completed(StudyData read) const;
  std::optional<StudyData> open_study_of(const AssetFamily& family) const;
  StudyData checked_study(std::size_t asset) const;
  void find_assets(std::uint64_t seed);
  std::vector<AssetFamily> built_in_families();
  std::vector<AssetFamily> open_families() const;
  void add_checked(const AssetFamily& family);

  const StudyData& study_;
  const StudyVariants& variants_;
  const Control& control_;
  std::vector<std::size_t> all_columns_;
};

}  // namespace patina::detail

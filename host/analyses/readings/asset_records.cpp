#include "host/analyses/readings/asset_records.hpp"

#include <fmt/format.h>

#include <map>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// The row of each name, if the column names each asset once and lacks no record.
std::optional<std::map<std::string_view, std::size_t>> rows_by_name(const AssetTable& assets,
                                                                    std::size_t column,
                                                                    const Records& records) {
  std::map<std::string_view, std::size_t> rows;
  for (const TableRow& row : assets.table.rows) {
    if (!rows.emplace(row.cell(column), rows.size()).second) return std::nullopt;
  }
  const auto is_listed = [&](const Record& record) { return rows.contains(record.name); };
  return std::ranges::all_of(records.specimens, is_listed) ? std::optional(rows) : std::nullopt;
}

}  // namespace

Records records_of_assets(const AssetTable& assets, Records records) {
  if (!records.keys.empty())
    throw InputError(fmt::format("{}: it sets {}. Give all parameters in {}.", records.source,
                                 records.keys.front(), assets.table.source));
  for (const std::size_t column : assets.carried) {
    const auto rows = rows_by_name(assets, column, records);
    if (!rows) continue;
    std::vector<Record> all(assets.size());
    for (Record& record : records.specimens) all[rows->at(record.name)] = std::move(record);
    for (const auto& [name, row] : *rows) {
      all[row].name = name;
      for (std::size_t i = 0; i < assets.settings.size(); ++i) {
        const std::optional<double> value = assets.number(row, i);
        if (!value)
          throw InputError(fmt::format("{}: {} is no number. Give one.", assets.place_of(row),
                                       assets.settings[i].key));
        all[row].settings.push_back(*value);
      }
    }
    records.specimens = std::move(all);
    for (const SettingColumn& setting : assets.settings) records.keys.push_back(setting.key);
    return records;
  }
  throw InputError(fmt::format(
      R"({}: no column names each asset once, with all those of {}, such as "{}". Add one.)",
      assets.table.source, records.source, records.specimens.front().name));
}

}  // namespace patina::detail

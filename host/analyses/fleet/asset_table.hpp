// The table of a fleet: a row for each asset, with the values that set it apart.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/base/files/table.hpp"
#include "host/base/files/text_file.hpp"
#include "host/study/variants.hpp"

namespace patina::detail {

inline constexpr std::size_t max_assets = 1'000'000;

/// A column that sets a key of the study.
struct SettingColumn {
  std::size_t place;
  std::string key;
  KeyContents own;  ///< what the study has there
};

class AssetTable {
 public:
  /// Throws InputError, which names a bad cell by its row and its column.
  AssetTable(const Text& text, const std::string& source, const StudyVariants& study,
             std::optional<char> decimal_mark);

  std::size_t size() const { return table.rows.size(); }

  /// Of one of the `settings`; empty where the cell holds a formula or a word.
  std::optional<double> number(std::size_t row, std::size_t setting) const;

  /// With a number in its shortest form, however it was written.
  Setting setting(std::size_t row, std::size_t setting) const;

  /// As a message begins, such as "welds.csv:5: row 3".
  std::string place_of(std::size_t row) const;

  Table table;                          ///< whose rows are the assets alone
  std::vector<std::string> headings;    ///< no two alike, and none empty
  std::vector<SettingColumn> settings;  ///< in the order of their keys
  std::vector<std::size_t> carried;     ///< the places of the other columns
  std::vector<std::string> warnings;

 private:
  void read_headings(const TableRow& row, const StudyVariants& study);
  void keep_assets(std::size_t first);
  void read_cells(std::optional<char> decimal_mark);

  std::vector<double> numbers_;  ///< by row and setting; NaN for text
};

}  // namespace patina::detail

// What the headings and units of a table of crack measurements mean.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace patina::detail {

enum class ColumnQuantity { cycles, length, specimen, label, skipped, unknown };

/// The factor to cycles or to mm, if `unit` is one of that quantity.
std::optional<double> unit_factor(ColumnQuantity quantity, std::string_view unit);

struct Meaning {
  ColumnQuantity quantity =
      ColumnQuantity::unknown;  ///< `label` is a vaguer word for `specimen`, such as "id"
  std::string unit{};           ///< in lower case; empty if none is stated
  bool is_tip_to_tip = false;   ///< the heading is "2a"
};

/// `unit_below` is the cell beneath the heading, if the table has a row of units.
Meaning meaning_of(std::string_view heading, std::string_view unit_below = {});

/// A word of running text that names a unit other than mm or cycles; or else empty.
std::string unit_mentioned(ColumnQuantity quantity, std::string_view text);

}  // namespace patina::detail

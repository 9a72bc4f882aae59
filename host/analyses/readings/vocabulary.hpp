// What the headings and the words of a table of measurements mean to one study.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/study/records.hpp"

namespace patina::detail {

enum class ColumnQuantity {
  time,
  reading,
  specimen,
  label,  ///< a vaguer word for `specimen`, such as "id"
  date,   ///< a time, where there is no other
  origin,
  parameter,
  outcome,
  remark,  ///< which may name an outcome
  skipped,
  unknown
};

struct Meaning {
  ColumnQuantity quantity = ColumnQuantity::unknown;
  std::string unit{};          ///< in lower case; empty if none is stated
  bool is_tip_to_tip = false;  ///< the heading is "2a"
  bool is_exact = false;       ///< it has the study's own name for the quantity
  std::string key{};           ///< of a parameter
};

struct StatedEvent {
  Sighting::SightingKind kind;
  std::string repair{};
};

/// By default, that of the crack model: positive lengths in mm, against cycles.
struct Vocabulary {
  std::string observed{};
  std::string time_unit = "cycles", reading_unit = "mm";
  std::map<std::string, std::string> parameters{};  ///< their keys
  std::vector<std::string> jumps{};
  bool rows_may_be_specimens = false;

  bool is_of_cracks() const { return observed.empty(); }

  /// `unit_below` is the cell beneath the heading, if the table has a row of units.
  Meaning meaning_of(std::string_view heading, std::string_view unit_below = {}) const;

  /// Of a word such as "failed" or "repaired".
  std::optional<StatedEvent> outcome_named(std::string_view cell) const;

  /// Also of a 1 or a 0, a yes or a no, under such a heading as "failed" or "censored".
  std::optional<StatedEvent> outcome_under(std::string_view heading, std::string_view cell) const;
};

/// By the words that a table of cracks may have.
Meaning meaning_for_cracks(std::string_view heading, std::string_view unit_below = {});

/// The factor to cycles or to mm, if `unit` is one of that quantity.
std::optional<double> unit_factor(ColumnQuantity quantity, std::string_view unit);

/// A word of running text that names a unit other than mm or cycles; or else empty.
std::string unit_mentioned(ColumnQuantity quantity, std::string_view text);

}  // namespace patina::detail

// Measured cracks: reading their table, choosing one, and checking its readings.
#pragma once

#include <algorithm>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "host/base/files/text_file.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

/// Sorts by cycles and then by length, and drops exact repeats.
inline void put_in_order(std::vector<Reading>& readings) {
  std::ranges::sort(readings, {}, [](const Reading& r) { return std::pair(r.cycles, r.length); });
  readings.erase(std::ranges::unique(readings).begin(), readings.end());
}

inline constexpr std::string_view half_length_remedy =
    "Lengths are in mm, from the centre of the crack to a tip.";

/// In order. Throws InputError for one that no crack in a plate of this width can have.
std::vector<Reading> checked_readings(const Specimen& specimen, double width);

inline double longest_of(std::span<const Reading> readings) {
  return std::ranges::max(readings, {}, &Reading::length).length;
}

inline double shortest_of(std::span<const Reading> readings) {
  return std::ranges::min(readings, {}, &Reading::length).length;
}

/// The specimen of this name, or the only one, with so many of its first readings, or all.
Specimen chosen_crack(const Measurements& measurements, const std::optional<std::string>& name,
                      std::optional<std::size_t> readings);

/// Those of one of its cracks, up to its last reading if some have been cut off.
std::vector<Reading> upper_bounds_of(const Measurements& measurements, const Specimen& crack);

/// In mm and cycles, with the specimens in the natural order of their names, and each one's
/// readings in order of cycles. Throws InputError, with the flag that would settle a doubt.
Measurements read_measurement_table(const Text& text, const std::string& source,
                                    const TableOptions& options);

}  // namespace patina::detail

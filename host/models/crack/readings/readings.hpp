// One crack's readings.
#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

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

}  // namespace patina::detail

// Numbers and tables for people to read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "patina/result.hpp"

namespace patina::cli {

/// Such as "527560 ± 70": the error to two digits, and the value to the same place.
std::string show(const std::optional<Estimate>& estimate);

/// As a bound, if a simulation saw no failure or no survivor.
std::string show_probability(const CurvePoint& point);

/// As a bound, if no path showed it.
std::string show_share(const Estimate& share, const Sampling& sampling);

/// Such as "10,000,000".
std::string show_count(std::uint64_t count);

/// Such as "87600 h".
std::string show_time(double time, const std::string& unit);

/// All of a short curve, and evenly spaced points of a long one.
std::vector<CurvePoint> thinned(const std::vector<CurvePoint>& curve);

/// A line that says so, for a long one.
std::string thinning_note(const std::vector<CurvePoint>& curve);

using Rows = std::vector<std::vector<std::string>>;

/// Lines with their cells in columns.
std::string aligned(const Rows& rows);

}  // namespace patina::cli

// Numbers for people to read.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "host/output/quantities.hpp"
#include "patina/result.hpp"

namespace patina::report {

/// Such as "527560 ± 70": the error to two digits, and the value to the same place.
std::string show(const std::optional<Estimate>& estimate);

/// As a bound, if a simulation saw no failure or no survivor.
std::string show_probability(const CurvePoint& point);

/// As a bound, if no path showed it.
std::string show_share(const Estimate& share, const Sampling& sampling);

/// Such as "10,000,000".
std::string show_count(std::uint64_t count);

inline constexpr double hours_a_year = 8760;

bool is_hours(const std::string& unit);

/// Such as "87600 h = 10 y", or "500 h".
std::string show_time(double time, const std::string& unit);

/// Such as "527560 ± 70 h (60.2 y)".
std::string show_duration(const std::optional<Estimate>& time, const std::string& unit);

/// The same without its unit, for a row that states it.
std::string show_with_years(const std::optional<Estimate>& time, const std::string& unit);

/// Such as " (60.2 y)"; empty unless it is in hours, and a year or more.
std::string years_aside(const std::optional<Estimate>& time, const std::string& unit);

/// Such as "time (h)".
std::string with_unit(const std::string& label, const std::string& unit);

/// Such as "thickness cells".
std::string show_grid(const Convergence& convergence);

/// The characters in UTF-8 text.
std::size_t width_of(const std::string& text);

/// The columns of a table by time, beside the failure probability.
std::vector<detail::CurveQuantity> shown_quantities();

/// All of a short curve, and evenly spaced points of a long one.
std::vector<CurvePoint> thinned(const std::vector<CurvePoint>& curve);

/// A sentence that says so, for a long one.
std::string thinning_note(const std::vector<CurvePoint>& curve);

}  // namespace patina::report

// The CSV files that Patina writes. The last column of each is its format version.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "host/study/trajectory.hpp"
#include "patina/result.hpp"

namespace patina::detail {

inline constexpr int csv_format = 1;

/// Its value and its error.
std::string two_cells(const std::optional<Estimate>& estimate);

/// A cell that a spreadsheet shows as this text, and never runs as a formula.
std::string text_cell(std::string_view text);

std::string curve_csv(std::span<const Result> results);

std::string intervention_csv(std::span<const CurvePoint> curve);

// These two can be long, so they are written in pieces.
inline constexpr std::string_view exit_times_header = "path,exit_time,outcome,format\n";
std::string trajectories_header(const TraceLabels& labels);

std::string exit_time_rows(std::uint64_t first_path, std::span<const double> times,
                           Precision precision);

std::string trajectory_rows(const TraceLabels& labels, std::uint64_t path,
                            std::span<const TrajectoryPoint> points, Precision precision);

}  // namespace patina::detail

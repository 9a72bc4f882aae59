#include "host/output/csv.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <iterator>
#include <optional>

#include "host/output/quantities.hpp"
#include "kernels/core/path.hpp"

namespace patina::detail {
namespace {

constexpr std::array<std::string_view, 7> event_names{"start",    "flow",       "jump", "failure",
                                                      "censored", "unfinished", "fault"};

/// The shortest text that reads back as the same number in its own precision.
std::string number_cell(double value, Precision precision = Precision::float64) {
  if (!std::isfinite(value)) return {};
  return precision == Precision::float32 ? fmt::to_string(static_cast<float>(value))
                                         : fmt::to_string(value);
}

std::string interval_cells(const std::optional<Interval>& interval) {
  return interval ? number_cell(interval->lower) + "," + number_cell(interval->upper) : ",";
}

std::string headings_of(const std::vector<CurveQuantity>& quantities) {
  std::string text;
  for (const CurveQuantity& quantity : quantities)
    text += fmt::format(fmt::runtime(quantity.has_error ? "{0},{0}_error," : "{0},"), quantity.key);
  return text;
}

std::string cells_of(const std::vector<CurveQuantity>& quantities, const CurvePoint& point) {
  std::string text;
  for (const CurveQuantity& quantity : quantities) {
    const std::optional<Estimate>& estimate = point.*quantity.member;
    text +=
        quantity.has_error ? two_cells(estimate) : number_cell(estimate ? estimate->value : NAN);
    text += ',';
  }
  return text;
}

}  // namespace

std::string two_cells(const std::optional<Estimate>& estimate) {
  return estimate ? number_cell(estimate->value) + "," + number_cell(estimate->error) : ",";
}

std::string text_cell(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  const bool looks_like_formula =
      first != std::string_view::npos && (first > 0 || text.find_first_of("=+-@") == 0);
  const bool needs_quotes = text.find_first_of(",;\"\t\r\n") != std::string_view::npos;
  std::string cell = looks_like_formula ? "'" : "";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return needs_quotes ? '"' + cell + '"' : cell;
}

std::string curve_csv(std::span<const Result> results) {
  // The column `method` stands between these two groups.
  const std::vector<CurveQuantity> before = curve_quantities(true), after = curve_quantities(false);
  std::string text = fmt::format("time,failure_probability,error,lower,upper,{}method,{}format\n",
                                 headings_of(before), headings_of(after));
  for (const Result& result : results) {
    for (const CurvePoint& point : result.curve) {
      text += fmt::format("{},{},{},{}{},{}{}\n", point.time, two_cells(point.failure_probability),
                          interval_cells(point.interval), cells_of(before, point), result.method,
                          cells_of(after, point), csv_format);
    }
  }
  return text;
}

std::string intervention_csv(std::span<const CurvePoint> curve) {
  std::string text = "time,intervention_probability,error,lower,upper,format\n";
  for (const CurvePoint& point : curve) {
    text += fmt::format("{},{},{},{}\n", point.time, two_cells(point.failure_probability),
                        interval_cells(point.interval), csv_format);
  }
  return text;
}

std::string exit_time_rows(std::uint64_t first_path, std::span<const double> times,
                           Precision precision) {
  std::string text;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const bool unfinished = times[i] == unfinished_time;
    const std::string_view outcome = std::isinf(times[i]) ? "censored" : "failure";
    text += fmt::format("{},{},{},{}\n", first_path + i,
                        unfinished ? "" : number_cell(times[i], precision),
                        unfinished ? "unfinished" : outcome, csv_format);
  }
  return text;
}

std::string trajectories_header(const TraceLabels& labels) {
  std::string header = "path,time,";
  for (const std::string& name : labels.values) {
    const bool is_taken = name == "path" || name == "time" || name == "event" || name == "format";
    header += text_cell(is_taken ? "state." + name : name) + ',';
  }
  return header + (labels.mode.empty() ? "" : labels.mode + ',') + "event,format\n";
}

std::string trajectory_rows(const TraceLabels& labels, std::uint64_t path,
                            std::span<const TrajectoryPoint> points, Precision precision) {
  std::string text;
  for (const TrajectoryPoint& point : points) {
    text += fmt::format("{},{},", path, number_cell(point.time, precision));
    for (const double value : point.values) text += number_cell(value, precision) + ',';
    if (!labels.mode.empty()) text += text_cell(labels.modes[point.mode]) + ',';
    text +=
        fmt::format("{},{}\n", event_names.at(static_cast<std::size_t>(point.event)), csv_format);
  }
  return text;
}

}  // namespace patina::detail

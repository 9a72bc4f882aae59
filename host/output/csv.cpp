#include "host/output/csv.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <iterator>
#include <optional>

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
  std::string text =
      "time,failure_probability,error,lower,upper,density,density_error,hazard,hazard_error,"
      "mean_residual_life,mean_residual_life_error,method,beta,beta_error,"
      "instantaneous_probability,instantaneous_probability_error,outcrossing_rate,format\n";
  for (const Result& result : results) {
    for (const CurvePoint& point : result.curve) {
      text += fmt::format(
          "{},{},{},{},{},{},{},{},{},{},{}\n", point.time, two_cells(point.failure_probability),
          interval_cells(point.interval), two_cells(point.density), two_cells(point.hazard),
          two_cells(point.mean_residual_life), result.method, two_cells(point.beta),
          two_cells(point.instantaneous_probability),
          number_cell(point.outcrossing_rate.value_or(Estimate{NAN}).value), csv_format);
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

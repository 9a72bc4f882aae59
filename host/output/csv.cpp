#include "host/output/csv.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <iterator>
#include <optional>

namespace patina::detail {
namespace {

constexpr int csv_format = 1;
constexpr std::array<std::string_view, 7> event_names{"start",    "flow",       "jump", "failure",
                                                      "censored", "unfinished", "fault"};

/// The shortest text that reads back as the same number in its own precision.
std::string number_cell(double value, Precision precision = Precision::float64) {
  if (!std::isfinite(value)) return {};
  return precision == Precision::float32 ? fmt::to_string(static_cast<float>(value))
                                         : fmt::to_string(value);
}

std::string two_cells(const std::optional<Estimate>& estimate) {
  return estimate ? number_cell(estimate->value) + "," + number_cell(estimate->error) : ",";
}

std::string two_cells(const std::optional<Interval>& interval) {
  return interval ? number_cell(interval->lower) + "," + number_cell(interval->upper) : ",";
}

const std::string& mode_name(const ModelSpec& model, std::size_t mode) {
  if (const auto* const crack = std::get_if<CrackSpec>(&model)) return crack->modes[mode].name;
  return std::get<CorrosionSpec>(model).environments[mode].name;
}

}  // namespace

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
          two_cells(point.interval), two_cells(point.density), two_cells(point.hazard),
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
                        two_cells(point.interval), csv_format);
  }
  return text;
}

std::string remaining_life_csv(const CorrosionSpec& model, std::span<const RemainingLife> table) {
  std::string text = "environment,clock,loss,mean_remaining_life,error,format\n";
  for (const RemainingLife& row : table) {
    text += fmt::format("{},{},{},{},{}\n", text_cell(model.environments[row.environment].name),
                        row.clock, row.loss, two_cells(row.life), csv_format);
  }
  return text;
}

std::string readings_csv(std::span<const Specimen> specimens) {
  std::string text = "specimen,cycles,length (mm)\n";
  for (const auto& [name, readings] : specimens) {
    for (const auto& [cycles, length] : readings)
      text += fmt::format("{},{},{}\n", text_cell(name), cycles, length);
  }
  return text;
}

std::string fits_csv(std::span<const SpecimenFit> fits) {
  std::string text =
      "specimen,readings,rms_residual,m1,m1_error,ln_c1,ln_c1_error,change_cycles,change_cycles_"
      "error,"
      "change_length,change_length_error,m2,m2_error,ln_c2,ln_c2_error,format\n";
  const auto law = [](const Regime& regime) {
    return two_cells(regime.m) + "," + two_cells(regime.ln_c);
  };
  for (const auto& [name, readings, residual, first, change] : fits) {
    text += fmt::format("{},{},{},{},{},{}\n", text_cell(name), readings, residual, law(first),
                        change ? fmt::format("{},{},{}", two_cells(change->cycles),
                                             two_cells(change->length), law(change->second))
                               : ",,,,,,,",
                        csv_format);
  }
  return text;
}

std::string bundle_csv(const Bundle& bundle) {
  std::string text = "curve,cycles,length,format\n";
  for (std::size_t curve = 0; curve < bundle.cycles.size(); ++curve) {
    for (std::size_t i = 0; i < bundle.lengths.size(); ++i) {
      text += fmt::format("{},{},{},{}\n", curve, bundle.cycles[curve][i], bundle.lengths[i],
                          csv_format);
    }
  }
  return text;
}

std::string scores_csv(const CrossValidation& validation) {
  std::string text =
      "specimen,life,predicted_life,crps,covered,distance,final_inside_bundle,method,format\n";
  for (const Scores* scores : {&validation.model, &validation.regression}) {
    for (const SpecimenScore& score : scores->specimens) {
      text += fmt::format("{},{},{},{},{},{},{},{},{}\n", text_cell(score.name), score.life,
                          score.predicted_life, score.crps, score.covered, score.distance,
                          score.final_inside_bundle, scores->method, csv_format);
    }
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

std::string trajectories_header(const ModelSpec& model) {
  if (const auto* const spec = std::get_if<PdmpSpec>(&model)) {
    std::string header = "path,time,";
    for (const auto& [name, initial, derivative, flow] : spec->variables) {
      const bool is_taken = name == "path" || name == "time" || name == "event" || name == "format";
      header += text_cell(is_taken ? "state." + name : name) + ',';
    }
    return header + "event,format\n";
  }
  return std::holds_alternative<CrackSpec>(model) ? "path,time,length,mode,event,format\n"
                                                  : "path,time,loss,environment,event,format\n";
}

std::string trajectory_rows(const ModelSpec& model, std::uint64_t path,
                            std::span<const TrajectoryPoint> points, Precision precision) {
  std::string text;
  for (const TrajectoryPoint& point : points) {
    text += fmt::format("{},{},", path, number_cell(point.time, precision));
    for (const double value : point.variables) text += number_cell(value, precision) + ',';
    if (point.variables.empty())
      text += number_cell(point.damage, precision) + ',' + text_cell(mode_name(model, point.mode)) +
              ',';
    text +=
        fmt::format("{},{}\n", event_names.at(static_cast<std::size_t>(point.event)), csv_format);
  }
  return text;
}

}  // namespace patina::detail

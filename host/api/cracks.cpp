#include "patina/cracks.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>

#include "host/base/control.hpp"
#include "host/base/files/text_file.hpp"
#include "host/base/words.hpp"
#include "host/math/statistics.hpp"
#include "host/models/crack/crack_files.hpp"
#include "host/models/crack/fit/calibration.hpp"
#include "host/models/crack/predict/life_lines.hpp"
#include "host/models/crack/predict/prediction.hpp"
#include "host/models/crack/readings/readings.hpp"
#include "patina/patina.hpp"

namespace patina {
namespace {

Study parse_fitted(const std::string& text, const Measurements& measurements) {
  try {
    return Study::parse(text, "the fitted study");
  } catch (const InputError& error) {
    throw InputError(fmt::format(
        "{}: the fits give no usable model. Check the columns, the units and the lengths. ({})",
        measurements.source, error.what()));
  }
}

/// Warns of a gap that is both over three standard errors and over a share of the measured value.
void check_life(std::string_view what, const Estimate& measured,
                const std::optional<Estimate>& simulated, double share, Fit& fit) {
  const double gap = simulated.value_or(measured).value - measured.value;
  if (!(std::abs(gap) > 3 * measured.error && std::abs(gap) > share * measured.value)) return;
  fit.warnings.push_back(fmt::format("the model's {} is {:.0f}% {} the measured one.", what,
                                     100 * std::abs(gap) / measured.value,
                                     gap > 0 ? "above" : "below"));
}

}  // namespace

Measurements read_measurements(const std::filesystem::path& file, const TableOptions& options) {
  return detail::read_measurement_table(detail::read_table_text(file, options.sheet), file.string(),
                                        options);
}

Fit fit(const Measurements& measurements, const FitOptions& options, const Control& control) {
  const detail::Stopwatch stopwatch;
  std::vector<std::string> warnings;
  const auto specimens = detail::fit_specimens(measurements, options, control, warnings);
  detail::Calibration calibration = detail::calibrate(specimens, options);
  calibration.misfit.life_lines = fit_life_lines(calibration.model, specimens);
  warnings.insert(warnings.end(), calibration.warnings.begin(), calibration.warnings.end());

  const std::array remarks{
      fmt::format("Fitted by `patina fit --model {}` to {} from {}.",
                  detail::name_of(options.model), detail::counted(specimens.size(), "specimen"),
                  std::filesystem::path(measurements.source).filename().string())};
  const std::string text = detail::crack_study_text(calibration.model, calibration.misfit, remarks);
  Fit result{.study_text = text,
             .study = parse_fitted(text, measurements),
             .warnings = std::move(warnings)};
  for (const detail::FittedSpecimen& specimen : specimens) {
    result.specimens.push_back(specimen.summary);
    result.mean_rms_residual +=
        specimen.summary.rms_residual / static_cast<double>(specimens.size());
  }
  result.measured_mean_life = detail::mean_of(calibration.lives);
  result.measured_sd_life = detail::sd_of(calibration.lives);
  result.simulation = simulate(
      result.study, {.paths = 1'000'000, .seed = options.seed, .backend = Backend::cpu}, control);
  if (result.simulation.partial) throw Interrupted();
  check_life("mean life", result.measured_mean_life, result.simulation.mean_exit_time, 0.02,
             result);
  check_life("sd of life", result.measured_sd_life, result.simulation.sd_exit_time, 0.15, result);
  result.seconds = stopwatch.seconds();
  return result;
}

Prediction predict(const Study& study, const Specimen& crack, const PredictionOptions& options,
                   const Control& control) {
  return detail::run_prediction(study.data(), crack, options, control);
}

CrossValidation crossvalidate(const Measurements& measurements,
                              const CrossValidationOptions& options, const Control& control) {
  return detail::run_cross_validation(measurements, options, control);
}

}  // namespace patina

#include "host/models/crack/predict/prediction.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "host/base/control.hpp"
#include "host/base/digits.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/models/crack/crack_model.hpp"
#include "host/models/crack/predict/forecast.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::detail {
namespace {

constexpr Effort full_effort{32, 2048};
constexpr Interval risks{1e-6, 0.5};
constexpr std::size_t most_curves = 10'000;
constexpr int bundle_steps = 50;

/// Enough that about a hundred futures fail before the next inspection, within a bound on memory.
std::size_t futures_for(double risk) {
  return static_cast<std::size_t>(
      std::clamp(100 / risk / (full_effort.replicates * full_effort.particles), 16.0, 160.0));
}

void check(const PredictionOptions& options) {
  check_measurement_error(options.measurement_error);
  if (!(options.risk >= risks.lower && options.risk <= risks.upper)) {
    throw InputError(fmt::format("--risk: {} is not allowed. Give a probability from {} to {}.",
                                 options.risk, risks.lower, risks.upper));
  }
  if (options.curves > most_curves) {
    throw InputError(
        fmt::format("--curves: {} is not allowed. Give at most {}.", options.curves, most_curves));
  }
}

std::vector<Reading> readings_before_failure(const Specimen& crack, const CrackSpec& model) {
  std::vector<Reading> readings = checked_readings(crack, model.plate.width);
  for (const auto& [cycles, length] : readings) {
    if (length < model.critical_length) continue;
    throw InputError(fmt::format(
        "specimen \"{}\" is {:g} mm long at {:.9g} cycles, so it has already reached the critical "
        "length, {:g} mm. To predict from its earlier readings, give --observed.",
        crack.name, length, cycles, model.critical_length));
  }
  return readings;
}

std::string describe(const Surprise& surprise, const CrackEvidence& evidence) {
  const double from =
      surprise.first == 0 ? evidence.start.cycles : evidence.later[surprise.first - 1].cycles;
  const double to = evidence.later[surprise.first + surprise.count - 1].cycles;
  const std::string what =
      surprise.kind == Surprise::SurpriseKind::noisier
          ? fmt::format("they scatter more than an error of {:.2g} mm allows",
                        evidence.measurement_error)
          : fmt::format("from {:.9g} to {:.9g} cycles the crack grows {} than the model allows",
                        from, to,
                        surprise.kind == Surprise::SurpriseKind::faster ? "faster" : "more slowly");
  return fmt::format(
      "the model does not explain the readings: {}. The prediction is widened, but do not rely on "
      "it; no next inspection is given. Check the readings, their units, the load and "
      "--measurement-error.{}",
      what,
      evidence.start_is_measured || surprise.first > 0
          ? ""
          : fmt::format(
                " If the crack was not {:g} mm long at cycle 0, give --start first-reading.",
                evidence.start.length));
}

void add_doubts(const Misfit& misfit, const Forecast& forecast, const PredictionOptions& options,
                std::vector<std::string>& warnings) {
  if (const auto& surprise = forecast.surprise())
    warnings.push_back(describe(*surprise, forecast.evidence()));
  if (const auto& bound = forecast.broken_bound()) {
    warnings.push_back(fmt::format(
        "the model does not explain the readings: at {:.9g} cycles nearly all its cracks are "
        "over {:g} mm. No next inspection is given.",
        bound->cycles, bound->length));
  }
  if (!options.measurement_error && !misfit.measurement_error) {
    warnings.push_back(fmt::format(
        "no measurement error is stated, so it is taken as {:.2g} mm. Give --measurement-error.",
        forecast.evidence().measurement_error));
  }
  if (options.updating == Updating::forced_jump) {
    warnings.emplace_back(
        "forced-jump updating understates the uncertainty. Plan inspections with --updating "
        "bayesian.");
  }
}

/// Settles where the crack's history begins, and returns any warning of that.
std::vector<std::string> settle_start(const CrackSpec& model, const Misfit& misfit,
                                      std::span<const Reading> readings, PredictionOptions& options,
                                      const Control& control) {
  if (misfit.starts_at_first_reading && !options.start_at_initial_length)
    options.start_at_first_reading = true;
  if (options.start_at_first_reading) return {};
  const auto doubt = doubt_of_origin(model, misfit, readings, options, control);
  if (!doubt) return {};
  options.start_at_first_reading = !options.start_at_initial_length;
  return {
      fmt::format("the readings seem not to count their cycles from a length of {:g} mm, as the "
                  "model does: {}. {}",
                  model.initial_length, *doubt,
                  options.start_at_first_reading
                      ? "So the prediction starts at the first reading. If they do, give --start "
                        "initial-length."
                      : "If they do not, the life is overstated: give --start first-reading.")};
}

}  // namespace

std::string_view name_of(Updating updating) {
  return updating == Updating::bayesian ? "bayesian" : "forced-jump";
}

void check_measurement_error(std::optional<double> error) {
  if (!error || (*error >= 1e-9 && *error <= 1e9)) return;
  throw InputError(fmt::format(
      "--measurement-error: {} is not allowed. Give the sd of a reading, in mm, from 1e-9 up.",
      *error));
}

bool is_crack_study(const StudyData& study) { return study.view<CrackModel>() != nullptr; }

Prediction run_prediction(const StudyData& study, const Specimen& crack, PredictionOptions options,
                          const Control& control) {
  const Stopwatch stopwatch;
  check(options);
  const auto* const own = study.view<CrackModel>();
  if (own == nullptr) {
    throw InputError(fmt::format("{}: this is not a study of a crack. Make one with `patina fit`.",
                                 study.source));
  }
  const CrackSpec& model = own->spec;
  const std::vector<Reading> readings = readings_before_failure(crack, model);
  const Misfit misfit = own->misfit.value_or(Misfit{});
  const bool has_own_origin = options.start_at_first_reading;
  std::vector<std::string> warnings = settle_start(model, misfit, readings, options, control);
  Forecast forecast(model, misfit, readings, options, full_effort, control);
  if (warnings.empty() && !has_own_origin) forecast.pool(misfit, readings, options, control);
  const ReplicatedSample remaining = forecast.remaining_lives(futures_for(options.risk), control);

  const Reading now = forecast.evidence().last();
  const auto from_now = [&](const Estimate& cycles) {
    return Estimate{now.cycles + cycles.value, cycles.error};
  };
  Prediction prediction{now, readings.size(), forecast.evidence().measurement_error,
                        !forecast.surprise() && !forecast.broken_bound()};
  prediction.mean_remaining_life = remaining.mean();
  prediction.risk = options.risk;
  prediction.starts_at_first_reading = forecast.evidence().start_is_measured;
  if (prediction.explained) {
    Estimate interval = remaining.quantile(options.risk);
    if (misfit.specimens) {
      const Estimate cautious = cycles_to_risk(model, misfit, *misfit.specimens, readings, options,
                                               {full_effort.replicates / 2, full_effort.particles},
                                               futures_for(options.risk), control);
      if (cautious.value < interval.value) interval = cautious;
    }
    prediction.next_inspection = from_now(interval);
  }

  Result& life = prediction.life;
  life.method = name_of(options.updating);
  life.warnings = std::move(warnings);
  life.backend = "cpu";
  life.seed = options.seed;
  life.sizes = {{"replicates", full_effort.replicates},
                {"particles", full_effort.particles},
                {"futures", futures_for(options.risk)}};
  life.mean_exit_time = from_now(prediction.mean_remaining_life);
  life.sd_exit_time = remaining.sd();
  for (const double probability : study.output.quantiles) {
    const Estimate cycles = remaining.quantile(probability);
    prediction.remaining_life.push_back({probability, cycles});
    life.quantiles.push_back({probability, from_now(cycles)});
  }
  for (const double time :
       study.output.times_are_defaults ? times_across(remaining, now.cycles) : study.output.times) {
    life.curve.push_back(
        {time, time > now.cycles ? remaining.probability_by(time - now.cycles) : Estimate{}});
  }

  std::vector<double> lengths{model.critical_length};
  for (int step = 1; step < bundle_steps; ++step) {
    lengths.push_back(std::min(
        rounded(std::lerp(now.length, model.critical_length, 1.0 * step / bundle_steps), 6),
        model.critical_length));
  }
  sort_distinct(lengths);
  prediction.bundle = forecast.bundle(std::move(lengths), options.curves);
  add_doubts(misfit, forecast, options, life.warnings);
  life.seconds = stopwatch.seconds();
  return prediction;
}

}  // namespace patina::detail

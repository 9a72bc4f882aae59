// Predicts each specimen from all the others, and scores the predictions.
#include <algorithm>
#include <optional>
#include <utility>

#include "host/analyses/turns.hpp"
#include "host/base/parallel.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/math/regression.hpp"
#include "host/models/crack/fit/calibration.hpp"
#include "host/models/crack/predict/forecast.hpp"
#include "host/models/crack/predict/life_lines.hpp"
#include "host/models/crack/predict/prediction.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::detail {
namespace {

constexpr Effort effort_of_a_turn{4, 2048};
constexpr std::size_t futures_per_particle = 4;
constexpr std::size_t bundle_curves = 100;

/// One specimen's turn to be left out. Of its unseen readings, forecasts get only the lengths.
struct Turn {
  std::span<const Reading> seen;
  std::vector<double> lengths;  ///< in order
  double last_length = 0;
  std::uint64_t seed = 0;
  std::vector<FittedSpecimen> others;
};

SpecimenScore score_bundle(const std::string& name, std::span<const Reading> unseen,
                           const Bundle& bundle) {
  SpecimenScore score{name, unseen.back().cycles};
  for (const auto& [cycles, length] : unseen) {
    const auto column = static_cast<std::size_t>(std::ranges::lower_bound(bundle.lengths, length) -
                                                 bundle.lengths.begin());
    const auto [earliest, latest] = std::ranges::minmax_element(
        bundle.cycles, {}, [&](const auto& curve) { return curve[column]; });
    const double outside =
        std::max({(*earliest)[column] - cycles, cycles - (*latest)[column], 0.0});
    score.distance += outside / score.life;
    score.final_inside_bundle = outside == 0;
  }
  return score;
}

/// Regresses the others' cycles at each length on their cycles at the last length seen.
std::pair<Gaussian, Bundle> by_regression(const Turn& turn, const CrackedPlate& plate) {
  std::vector<double> range = turn.lengths;
  if (!turn.seen.empty()) range.push_back(turn.seen.back().length);
  const LengthGrid grid = grid_for(turn.others, plate, range);
  const std::vector<MeasuredCurve> curves = curves_of(turn.others, grid);
  const auto cycles_at = [&](double length) {
    std::vector<double> cycles(curves.size());
    std::ranges::transform(curves, cycles.begin(),
                           [&](const MeasuredCurve& curve) { return curve.cycles_at(length); });
    return cycles;
  };
  const std::vector<double> x =
      turn.seen.empty() ? std::vector<double>(curves.size()) : cycles_at(turn.seen.back().length);
  const auto law_at = [&](double length) {
    return regress(x, cycles_at(length), turn.seen.empty() ? 0 : turn.seen.back().cycles);
  };

  RandomStream random(turn.seed, RandomStream::bundle);
  std::vector<double> deviations(bundle_curves);
  std::ranges::generate(deviations, [&] { return random.normal(); });
  Bundle bundle{turn.lengths, std::vector<std::vector<double>>(bundle_curves)};
  for (const double length : turn.lengths) {
    const Gaussian law = law_at(length);
    for (std::size_t i = 0; i < bundle_curves; ++i)
      bundle.cycles[i].push_back(law.mean + law.sd * deviations[i]);
  }
  return {law_at(turn.last_length), std::move(bundle)};
}

/// Empty if it has no unseen reading that lies beyond those seen.
std::optional<TurnScores> leave_out(std::span<const FittedSpecimen> specimens, std::size_t own,
                                    const CrossValidationOptions& options, const Control& control) {
  const std::span<const Reading> readings = specimens[own].readings;
  if (readings.size() <= options.observed) return std::nullopt;
  const std::span<const Reading> unseen = readings.subspan(
      std::max<std::size_t>(options.observed, readings.front().cycles == 0 ? 1 : 0));
  Turn turn{readings.first(options.observed),
            {},
            readings.back().length,
            options.fit.seed + (std::uint64_t{own} << 32),
            {}};
  for (const Reading& reading : unseen) turn.lengths.push_back(reading.length);
  sort_distinct(turn.lengths);
  for (std::size_t other = 0; other < specimens.size(); ++other) {
    if (other != own) turn.others.push_back(specimens[other]);
  }

  Calibration calibration = calibrate(turn.others, options.fit);
  CrackSpec& model = calibration.model;
  if (turn.last_length <=
      std::max(model.initial_length, turn.seen.empty() ? 0 : longest_of(turn.seen)))
    return std::nullopt;
  model.critical_length = turn.last_length;
  const PredictionOptions asked{.updating = options.updating,
                                .measurement_error = options.measurement_error,
                                .start_at_first_reading = true,
                                .seed = turn.seed};
  calibration.misfit.life_lines = fit_life_lines(model, turn.others);
  Forecast forecast(model, calibration.misfit, turn.seen, asked, effort_of_a_turn, control);
  forecast.pool(calibration.misfit, turn.seen, asked, control);
  const ReplicatedSample remaining = forecast.remaining_lives(futures_per_particle, control);
  const auto [line, line_bundle] = by_regression(turn, model.plate);

  const std::string& name = specimens[own].summary.name;
  TurnScores outcome{score_bundle(name, unseen, forecast.bundle(turn.lengths, bundle_curves)),
                     score_bundle(name, unseen, line_bundle), !forecast.surprise()};
  const double now = forecast.evidence().last().cycles;
  const double life = unseen.back().cycles;
  outcome.score(now, life, remaining, line);
  return outcome;
}

}  // namespace

CrossValidation run_cross_validation(const Measurements& measurements,
                                     const CrossValidationOptions& options,
                                     const Control& control) {
  const Stopwatch stopwatch;
  check_measurement_error(options.measurement_error);
  CrossValidation result{options, {std::string(name_of(options.updating))}, {"regression"}};
  const std::vector<FittedSpecimen> specimens =
      fit_specimens(measurements, options.fit, control, result.warnings);
  require_enough_turns(measurements.source, specimens.size());
  std::vector<std::optional<TurnScores>> outcomes(specimens.size());
  parallel_in_rounds(control, "cross-validating", specimens.size(), [&](std::size_t own) {
    outcomes[own] = leave_out(specimens, own, options, {1, control.stop});
  });

  std::vector<std::string> names;
  names.reserve(specimens.size());
  for (const FittedSpecimen& specimen : specimens) names.push_back(specimen.summary.name);
  add_turns(names, outcomes, result);
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail

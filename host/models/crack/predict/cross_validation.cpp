// Predicts each specimen from all the others, and scores the predictions.
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/base/words.hpp"
#include "host/math/statistics.hpp"
#include "host/models/crack/fit/calibration.hpp"
#include "host/models/crack/predict/forecast.hpp"
#include "host/models/crack/predict/prediction.hpp"
#include "host/models/crack/predict/regression.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::detail {
namespace {

constexpr Effort effort_of_a_turn{4, 2048};
constexpr std::size_t futures_per_particle = 4;
constexpr std::size_t bundle_curves = 100;
constexpr std::size_t least_specimens = 4;

/// One specimen's turn to be left out. Of its unseen readings, forecasts get only the lengths.
struct Turn {
  std::span<const Reading> seen;
  std::vector<double> lengths;  ///< in order
  double last_length = 0;
  std::uint64_t seed = 0;
  std::vector<FittedSpecimen> others;
};

struct TurnScores {
  SpecimenScore model, regression;
  bool explained = true;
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

bool is_central(double probability) { return probability >= 0.05 && probability <= 0.95; }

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
  const Forecast forecast(model, calibration.misfit, turn.seen, asked, effort_of_a_turn, control);
  const LifeSample remaining = forecast.remaining_lives(futures_per_particle, control);
  const auto [line, line_bundle] = by_regression(turn, model.plate);

  const std::string& name = specimens[own].summary.name;
  TurnScores outcome{score_bundle(name, unseen, forecast.bundle(turn.lengths, bundle_curves)),
                     score_bundle(name, unseen, line_bundle), !forecast.surprise()};
  const double now = forecast.evidence().last().cycles;
  const double life = unseen.back().cycles;
  outcome.model.predicted_life = now + remaining.mean().value;
  outcome.model.crps = remaining.crps(life - now);
  outcome.model.covered = is_central(remaining.probability_by(life - now).value);
  outcome.regression.predicted_life = line.mean;
  outcome.regression.crps = line.crps(life);
  outcome.regression.covered = is_central(line.probability_by(life));
  return outcome;
}

void add_means(Scores& scores) {
  const auto share = [&](auto holds) {
    return share_of(static_cast<std::uint64_t>(std::ranges::count_if(scores.specimens, holds)),
                    scores.specimens.size());
  };
  std::vector<double> crps(scores.specimens.size());
  std::ranges::transform(scores.specimens, crps.begin(), &SpecimenScore::crps);
  scores.crps = mean_of(crps);
  scores.coverage_90 = share(&SpecimenScore::covered);
  scores.inside_bundle = share([](const SpecimenScore& score) { return score.distance == 0; });
  scores.distance_below_1 = share([](const SpecimenScore& score) { return score.distance < 1; });
  scores.final_inside_bundle = share(&SpecimenScore::final_inside_bundle);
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
  if (specimens.size() < least_specimens) {
    throw InputError(fmt::format("{}: it has {} to fit, and cross-validation needs at least {}.",
                                 measurements.source, counted(specimens.size(), "specimen"),
                                 least_specimens));
  }
  std::vector<std::optional<TurnScores>> outcomes(specimens.size());
  parallel_in_rounds(control, "cross-validating", specimens.size(), [&](std::size_t own) {
    outcomes[own] = leave_out(specimens, own, options, {1, control.stop});
  });

  std::vector<std::string> unscored, unexplained;
  std::vector<double> differences;
  for (std::size_t own = 0; own < specimens.size(); ++own) {
    const std::optional<TurnScores>& outcome = outcomes[own];
    if (!outcome) {
      unscored.push_back(specimens[own].summary.name);
      continue;
    }
    if (!outcome->explained) unexplained.push_back(outcome->model.name);
    result.model.specimens.push_back(outcome->model);
    result.regression.specimens.push_back(outcome->regression);
    differences.push_back(outcome->model.crps - outcome->regression.crps);
  }
  if (differences.empty()) {
    throw InputError(fmt::format("--observed: no specimen grows after its first {}. Give fewer.",
                                 counted(options.observed, "reading")));
  }
  if (!unscored.empty())
    result.warnings.push_back(
        fmt::format("not scored, as no growth is left to predict: {}.", listed(unscored)));
  if (!unexplained.empty()) {
    result.warnings.push_back(fmt::format(
        "scored on a widened prediction, as the model does not explain their readings: {}.",
        listed(unexplained)));
  }
  add_means(result.model);
  add_means(result.regression);
  result.crps_difference = mean_of(differences);
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail

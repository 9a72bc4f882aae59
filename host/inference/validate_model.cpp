#include "host/inference/validate_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/analyses/turns.hpp"
#include "host/base/parallel.hpp"
#include "host/inference/fit/fit_model.hpp"
#include "host/inference/predict/predictor.hpp"
#include "host/models/shared/model_kind.hpp"

namespace patina::detail {
namespace {

constexpr std::uint64_t particles_of_a_turn = 16'384;

/// A prediction counts up to so many times the length of the longest record.
constexpr double longest_wait = 10;

std::vector<Sighting> readings_in(const Record& record) {
  std::vector<Sighting> readings = record.sightings;
  std::erase_if(readings, [](const Sighting& one) { return one.kind != Sighting::reading; });
  return readings;
}

/// When the readings first reach a level: linear between them, and along a chord beyond them.
double time_at_level(std::span<const Sighting> readings, double level, double sign) {
  const auto reaches = [&](const Sighting& one) { return sign * (one.value - level) >= 0; };
  const auto place =
      static_cast<std::size_t>(std::ranges::find_if(readings, reaches) - readings.begin());
  const std::size_t last = readings.size() - 1, third = std::max<std::size_t>(last / 3, 1);
  const Sighting &from = readings[place == 0     ? 0
                                  : place > last ? last - third
                                                 : place - 1],
                 &to = readings[place == 0 ? third : std::min(place, last)];
  if (!(sign * (to.value - from.value) > 0)) return readings[std::min(place, last)].time;
  return std::lerp(from.time, to.time, (level - from.value) / (to.value - from.value));
}

std::optional<Gaussian> regression_on(const Records& others, std::span<const Sighting> seen,
                                      double level, double sign) {
  std::vector<double> x, y;
  for (const Record& other : others.specimens) {
    const std::vector<Sighting> readings = readings_in(other);
    if (readings.size() < 2) continue;
    x.push_back(seen.empty() ? 0 : time_at_level(readings, seen.back().value, sign));
    y.push_back(time_at_level(readings, level, sign));
  }
  return x.size() < 3 ? std::nullopt
                      : std::optional(regress(x, y, seen.empty() ? 0 : seen.back().time));
}

/// The fitted study, which fails once a reading would reach the level.
MeasuredStudy until_level(const std::string& fitted, double level, double sign, double horizon) {
  const MeasuredStudy study({fitted}, "the fitted study", {});
  const std::string condition = fmt::format(
      "({}) + ({}) * noise_of_last_reading {} {}", study.model.observed.value_or(Formula{}).text,
      study.model.error.value_or(Formula{}).text, sign > 0 ? ">=" : "<=", level);
  return study.with(
      std::array{Setting{"model.state.noise_of_last_reading", R"x("normal(0, 1)")x"},
                 Setting{"model.failure", toml_of(condition)},
                 Setting{"output", toml_of({{"horizon", horizon}, {"times", {horizon}}})}});
}

std::optional<TurnScores> take_turn(const MeasuredStudy& study, Records others, std::size_t place,
                                    const CrossValidationOptions& options, const Control& control) {
  Records own = others;
  Record& record = (own.specimens = {others.specimens[place]}).front();
  others.specimens.erase(others.specimens.begin() + static_cast<std::ptrdiff_t>(place));
  const std::vector<Sighting> readings = readings_in(record);
  if (readings.size() <= std::max<std::size_t>(options.observed, 1)) return std::nullopt;
  const std::span seen = std::span(readings).first(options.observed);
  const double life = readings.back().time, level = readings.back().value,
               sign = level > readings.front().value ? 1 : -1;
  const double now = seen.empty() ? 0 : seen.back().time;
  const std::optional<Gaussian> line = regression_on(others, seen, level, sign);
  if (!line || std::ranges::any_of(
                   seen, [&](const Sighting& one) { return sign * (one.value - level) >= 0; }))
    return std::nullopt;
  std::erase_if(record.sightings,
                [&](const Sighting& one) { return one.time > now || seen.empty(); });

  const double horizon =
      longest_wait *
      std::max(life, std::ranges::max(others.specimens, {}, &Record::last_time).last_time());
  const SpecimenScore blank{.name = record.name, .life = life, .distance = NAN};
  TurnScores scores{blank, blank};
  const OutlookOptions asked{.simulation = {.paths = particles_of_a_turn,
                                            .seed = options.fit.seed + place,
                                            .backend = Backend::cpu},
                             .on_remaining_life = [&](const ReplicatedSample& remaining) {
                               scores.score(now, life, remaining, *line);
                             }};
  const MeasuredStudy fitted =
      until_level(fit_model(study, others, control).study_text, level, sign, horizon);
  scores.explained = predict_each(fitted, own, asked, control).front().explained;
  return scores;
}

}  // namespace

CrossValidation validate_model(const MeasuredStudy& study, const Records& records,
                               const CrossValidationOptions& options, const Control& control) {
  const Stopwatch stopwatch;
  require_enough_turns(records.source, records.specimens.size());
  CrossValidation result{options, {"particle-filter"}, {"regression"}};
  std::vector<std::optional<TurnScores>> turns(records.specimens.size());
  parallel_in_rounds(control, "cross-validating", turns.size(), [&](std::size_t own) {
    turns[own] = take_turn(study, records, own, options, {1, control.stop});
  });
  add_turns(records.names(), turns, result);
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail

#include "host/inference/predict/misgivings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

/// Of each of the five tests.
constexpr double false_alarms = 1e-3;

/// Of all islands, by their evidence so far.
Foresight pooled_foresight(std::span<const IslandOutcome> islands, std::size_t place) {
  Foresight all;
  std::vector<Foresight> each;
  for (const IslandOutcome& island : islands) {
    if (place < island.foresights.size()) each.push_back(island.foresights[place]);
  }
  for (const Foresight& one : each) all.log_evidence = std::max(all.log_evidence, one.log_evidence);
  double total = 0;
  for (const Foresight& one : each) {
    const double before = std::exp(one.log_evidence - all.log_evidence),
                 weight = before * one.survival;
    total += before, all.survival += weight;
    all.found += weight * one.found, all.outcome += weight * one.outcome,
        all.below += weight * one.below;
  }
  if (!(all.survival > 0)) return {};
  return {all.log_evidence, all.survival / total, all.found / all.survival,
          all.outcome / all.survival, all.below / all.survival};
}

/// Under the model, the readings' scores are independent and standard normal.
std::optional<std::string> misgiving_of_scores(std::span<const double> scores,
                                               std::span<const double> times) {
  const auto count = static_cast<double>(scores.size());
  std::optional<std::string> found;
  double worst = normal_upper_quantile(false_alarms / (4 * std::max(count, 1.0)));
  for (std::size_t width = 1; width < 2 * scores.size(); width *= 2) {
    for (std::size_t first = 0; first < scores.size(); first += width) {
      const auto run = scores.subspan(first, std::min(width, scores.size() - first));
      const double z =
          std::accumulate(run.begin(), run.end(), 0.0) / std::sqrt(static_cast<double>(run.size()));
      if (!(std::abs(z) > worst)) continue;
      worst = std::abs(z);
      found =
          fmt::format("{} {} than the model allows",
                      run.size() == 1 ? fmt::format("the reading at {:.9g} is", times[first])
                                      : fmt::format("the readings from {:.9g} to {:.9g} are",
                                                    times[first], times[first + run.size() - 1]),
                      z > 0 ? "higher" : "lower");
    }
  }
  const double radius =
      std::sqrt(std::inner_product(scores.begin(), scores.end(), scores.begin(), 0.0));
  if (found || scores.empty() || chi_upper_tail(radius, count) >= false_alarms) return found;
  return "the readings scatter more than the model and the measurement error allow";
}

}  // namespace

std::optional<std::string> misgiving_of(std::span<const Sighting> past,
                                        std::span<const IslandOutcome> islands, double origin) {
  const double least_chance =
      false_alarms / static_cast<double>(1 + std::ranges::count_if(past, &Sighting::is_inspection));
  std::vector<double> scores, times;
  std::optional<std::string> unlikely;
  double survival = 1;
  for (std::size_t place = 0; const Sighting& sighting : past) {
    const Foresight seen = pooled_foresight(islands, place++);
    const double time = origin + sighting.time;
    survival *= seen.survival;
    if (survival < false_alarms && !unlikely)
      unlikely = fmt::format("nearly every path fails before {:.9g}", time);
    if (!sighting.is_inspection() || seen.survival == 0) continue;
    const bool is_reading = sighting.kind == Sighting::reading;
    if ((is_reading ? seen.found : seen.outcome) < least_chance && !unlikely) {
      unlikely = fmt::format("at {:.9g} the model nearly always has {}", time,
                             sighting.kind == Sighting::not_found ? "a find"
                             : seen.found < least_chance          ? "no find"
                             : sighting.kind == Sighting::below   ? "a higher reading"
                                                                  : "a lower reading");
    }
    if (!is_reading || !(seen.found > 0)) continue;
    scores.push_back(-normal_upper_quantile(std::clamp(seen.below / seen.found, 1e-12, 1 - 1e-12)));
    times.push_back(time);
  }
  const std::optional<std::string> of_scores = misgiving_of_scores(scores, times);
  return of_scores ? of_scores : unlikely;
}

}  // namespace patina::detail

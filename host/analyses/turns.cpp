#include "host/analyses/turns.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "host/base/words.hpp"
#include "host/math/statistics.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t least_turns = 4;

bool is_central(double probability) { return probability >= 0.05 && probability <= 0.95; }

void add_means(Scores& scores) {
  const auto share = [&](auto holds) {
    return share_of(static_cast<std::uint64_t>(std::ranges::count_if(scores.specimens, holds)),
                    scores.specimens.size());
  };
  std::vector<double> crps(scores.specimens.size());
  std::ranges::transform(scores.specimens, crps.begin(), &SpecimenScore::crps);
  scores.crps = mean_of(crps);
  scores.coverage_90 = share(&SpecimenScore::covered);
  if (std::isnan(scores.specimens.front().distance)) {
    scores.inside_bundle = scores.distance_below_1 = scores.final_inside_bundle = {NAN, NAN};
    return;
  }
  scores.inside_bundle = share([](const SpecimenScore& score) { return score.distance == 0; });
  scores.distance_below_1 = share([](const SpecimenScore& score) { return score.distance < 1; });
  scores.final_inside_bundle = share(&SpecimenScore::final_inside_bundle);
}

}  // namespace

void TurnScores::score(double now, double life, const ReplicatedSample& remaining,
                       const Gaussian& line) {
  model.predicted_life = now + remaining.mean().value;
  model.crps = remaining.crps(life - now);
  model.covered = is_central(remaining.probability_by(life - now).value);
  regression.predicted_life = line.mean;
  regression.crps = line.crps(life);
  regression.covered = is_central(line.probability_by(life));
}

void require_enough_turns(const std::string& source, std::size_t specimens) {
  if (specimens >= least_turns) return;
  throw InputError(fmt::format("{}: it has {} to fit, and cross-validation needs at least {}.",
                               source, counted(specimens, "specimen"), least_turns));
}

void add_turns(std::span<const std::string> names, std::span<const std::optional<TurnScores>> turns,
               CrossValidation& result) {
  std::vector<std::string> unscored, unexplained;
  std::vector<double> differences;
  for (std::size_t own = 0; const std::optional<TurnScores>& turn : turns) {
    const std::string& name = names[own++];
    if (!turn) {
      unscored.push_back(name);
      continue;
    }
    if (!turn->explained) unexplained.push_back(name);
    result.model.specimens.push_back(turn->model);
    result.regression.specimens.push_back(turn->regression);
    differences.push_back(turn->model.crps - turn->regression.crps);
  }
  if (differences.empty()) {
    throw InputError(fmt::format("--observed: no specimen grows after its first {}. Give fewer.",
                                 counted(result.options.observed, "reading")));
  }
  if (!unscored.empty())
    result.warnings.push_back(
        fmt::format("not scored, as no growth is left to predict: {}.", listed(unscored)));
  if (!unexplained.empty())
    result.warnings.push_back(fmt::format(
        "scored, although the model does not explain their readings: {}.", listed(unexplained)));
  add_means(result.model);
  add_means(result.regression);
  result.crps_difference = mean_of(differences);
}

}  // namespace patina::detail

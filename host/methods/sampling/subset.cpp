// Subset simulation: a population is led to failure through levels of the score.
#include <cmath>

#include "host/methods/sampling/estimators.hpp"

namespace patina::detail::sampling {
namespace {

constexpr double level_share = 0.25;
constexpr int moves_a_level = 4;
constexpr double wanted_acceptance = 0.35;

/// For a population whose scores are all alike, as discrete states leave them.
constexpr int most_idle_moves = 64;

struct SubsetPopulation {
  SubsetPopulation(const Anchor& its_anchor, Index size)
      : anchor(its_anchor),
        points(anchor.noise.normals(size, anchor.scores.dimension)),
        scores(anchor.scores(anchor.time, points)) {}

  /// Fills each group with copies of those of it that pass, and returns their shares.
  Vector select(double threshold, Index group_size) {
    RandomStream stream = anchor.noise.stream();
    Vector shares(scores.size() / group_size);
    std::vector<Index> parents;
    for (Index first = 0; first < scores.size(); first += group_size) {
      Vector passes = (scores.segment(first, group_size).array() <= threshold).cast<double>();
      shares(first / group_size) = passes.mean();
      if (passes.sum() == 0) passes.setOnes();  // the group has died out, and weighs nothing
      const auto size = static_cast<std::size_t>(group_size);
      for (const std::size_t parent : stream.spread_over({passes.data(), size}, size))
        parents.push_back(first + static_cast<Index>(parent));
    }
    points = points(parents, Eigen::indexing::all).eval();
    scores = scores(parents).eval();
    return shares;
  }

  /// Crank and Nicolson's proposal keeps the normal law, so it is taken whenever it passes.
  /// Returns the share that was.
  double move(double threshold, const PointRow& steps) {
    PointRows proposals = anchor.noise.normals(points.rows(), points.cols());
    for (Index j = 0; j < points.cols(); ++j)
      proposals.col(j) =
          std::sqrt(1 - steps(j) * steps(j)) * points.col(j) + steps(j) * proposals.col(j);
    const Vector proposed = anchor.scores(anchor.time, proposals);
    std::vector<Index> taken;
    for (Index row = 0; row < points.rows(); ++row) {
      if (proposed(row) <= threshold) taken.push_back(row);
    }
    points(taken, Eigen::indexing::all) = proposals(taken, Eigen::indexing::all);
    scores(taken) = proposed(taken);
    undefined_share = (proposed.array() == undefined_score).cast<double>().mean();
    return static_cast<double>(taken.size()) / static_cast<double>(points.rows());
  }

  const Anchor& anchor;
  PointRows points;
  Vector scores;
  double undefined_share = (scores.array() == undefined_score).cast<double>().mean();
};

/// One that a share of the scores pass, but not all; NaN if they are all alike and positive.
double next_threshold(Vector scores) {
  std::ranges::sort(scores);
  const double wanted =
      scores(static_cast<Index>(level_share * static_cast<double>(scores.size())));
  if (wanted <= 0) return 0;
  if (wanted < scores(scores.size() - 1) && wanted < 1e300) return wanted;
  const auto first_alike = std::ranges::lower_bound(scores, wanted);
  return first_alike == scores.begin() ? NAN : std::max(0.0, *(first_alike - 1));
}

Exploration explore_once(const Anchor& anchor, Index size) {
  SubsetPopulation population(anchor, size);
  Exploration found;
  PointRow steps = PointRow::Ones(anchor.scores.dimension);
  double threshold = 1e300, scale = 0.6;
  for (int idle = 0; threshold > 0 && found.probability > negligible_probability;) {
    const double next = next_threshold(population.scores);
    if (std::isnan(next)) {
      if (++idle > most_idle_moves) return found.probability /= static_cast<double>(size), found;
      population.move(threshold, steps);
      continue;
    }
    threshold = next;
    const double share = population.select(threshold, size)(0);
    const PointRows& points = population.points;
    PointRow spreads(points.cols());
    for (Index j = 0; j < points.cols(); ++j) {
      const double mean = points.col(j).mean();
      spreads(j) = std::sqrt((points.col(j).array() - mean).square().mean());
    }
    for (int move = 0; move < moves_a_level; ++move) {
      // A population that stems from a few has too small a spread.
      steps =
          (scale * spreads.array().max(share * static_cast<double>(size) < 50 ? 0.5 : 0.01)).min(1);
      scale = std::clamp(scale * std::exp(population.move(threshold, steps) - wanted_acceptance),
                         0.02, 3.0);
    }
    found.levels.push_back({threshold, share, steps});
    found.probability *= share;
  }
  if (threshold == 0) found.failures = std::move(population.points);
  return found;
}

class SubsetEstimator final : public RareEventEstimator {
 public:
  SubsetEstimator(const Anchor& anchor, const Exploration& exploration)
      : anchor_(anchor), levels_(exploration.levels) {
    const double least = std::ranges::min(levels_, {}, &Exploration::Level::share).share;
    while (least * static_cast<double>(group_size_) < 16 && group_size_ < 1 << 15) group_size_ *= 2;
    least_hits = 24;
    first_paths = 32 * static_cast<std::uint64_t>(group_size_);
  }

  void sample(std::uint64_t paths, SampledEvidence& evidence) override {
    const Index rows = std::min(static_cast<Index>(paths), batch_rows(anchor_.scores.dimension));
    const Index groups = std::max<Index>(1, rows / group_size_);
    SubsetPopulation population(anchor_, groups * group_size_);
    Vector weights = Vector::Ones(groups);
    evidence.undefined += weights.sum() * population.undefined_share;
    for (const auto& [threshold, share, steps] : std::span(levels_).first(levels_.size() - 1)) {
      weights.array() *= population.select(threshold, group_size_).array();
      for (int move = 0; move < moves_a_level; ++move) population.move(threshold, steps);
      evidence.undefined += weights.sum() * population.undefined_share;
    }
    for (Index group = 0; group < groups; ++group) {
      std::vector<double> counts(anchor_.offsets.size() + 1);
      for (const double score : population.scores.segment(group * group_size_, group_size_))
        ++counts[anchor_.place_of(score)];
      double failed = 0;
      for (std::size_t i = 0; i < anchor_.offsets.size(); ++i)
        evidence.by_time[i].add(weights(group) * (failed += counts[i]) /
                                static_cast<double>(group_size_));
    }
    evidence.replicates += static_cast<std::uint64_t>(groups);
    evidence.paths += static_cast<std::uint64_t>(groups * group_size_);
  }

 private:
  const Anchor& anchor_;
  std::vector<Exploration::Level> levels_;
  Index group_size_ = 1024;
};

}  // namespace

Exploration explore(const Anchor& anchor, Index size) {
  Exploration found = explore_once(anchor, size);
  while (anchor.scores.widen()) found = explore_once(anchor, size);
  return found;
}

std::unique_ptr<RareEventEstimator> subset_estimator(const Anchor& anchor,
                                                     const Exploration& exploration) {
  return std::make_unique<SubsetEstimator>(anchor, exploration);
}

}  // namespace patina::detail::sampling

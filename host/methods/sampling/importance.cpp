// Importance sampling, from a mixture with a component in each region of failure.
#include <cmath>
#include <numeric>
#include <utility>

#include "host/methods/sampling/estimators.hpp"

namespace patina::detail::sampling {
namespace {

// The law itself bounds the weights, and a wider one finds regions that the others miss.
constexpr double nominal_weight = 0.02, wide_weight = 0.1;
constexpr double free_share = 1 - nominal_weight - wide_weight;

constexpr Index clusters = 8;
constexpr int fewest_rounds = 3, most_rounds = 10;

/// A path that holds this share of a round's weight lies where a component is missing.
constexpr double outsized_share = 0.01;

MixtureComponent unit_component(double weight, const PointRow& mean) {
  return {weight, mean, PointRow::Ones(mean.size())};
}

/// It reaches as far as these points.
MixtureComponent wide_component(const PointRows& points) {
  const auto dimension = static_cast<double>(points.cols());
  const double variance =
      std::max(1 + 1 / std::sqrt(dimension), points.rowwise().squaredNorm().mean() / dimension);
  return {wide_weight, PointRow::Zero(points.cols()), PointRow::Constant(points.cols(), variance),
          true};
}

/// By Lloyd's method, from evenly spaced rows. The failures stem from far fewer ancestors, so each
/// counts for less than one.
std::vector<MixtureComponent> clustered(const PointRows& failures) {
  PointRows centres =
      failures(Eigen::seqN(0, clusters, failures.rows() / clusters), Eigen::indexing::all);
  Eigen::MatrixXd members;
  for (int round = 0; round < 8; ++round) {
    const Eigen::MatrixXd nearness = (2 * failures * centres.transpose()).rowwise() -
                                     centres.rowwise().squaredNorm().transpose();
    members.setZero(failures.rows(), clusters);
    for (Index row = 0, nearest = 0; row < failures.rows(); ++row)
      nearness.row(row).maxCoeff(&nearest), members(row, nearest) = 1;
    centres = (members.transpose() * failures).array().colwise() /
              members.colwise().sum().transpose().array().max(1);
  }
  std::vector<MixtureComponent> components{
      fitted_component(failures, Vector::Ones(failures.rows()))};
  for (Index k = 0; k < clusters; ++k) {
    const Vector thinned = members(Eigen::seqN(0, failures.rows() / 8, 8), k);
    if (thinned.sum() > 0)
      components.push_back(fitted_component(
          failures(Eigen::seqN(0, thinned.size(), 8), Eigen::indexing::all), thinned));
  }
  return components;
}

struct Failures {
  Failures(const Anchor& anchor, const Mixture& mixture, Index paths) {
    const PointRows all = mixture.sample(paths, anchor.noise);
    const Vector all_scores = anchor.scores(anchor.time, all);
    std::vector<Index> failed, lost;
    for (Index row = 0; row < paths; ++row) {
      if (all_scores(row) <= 0) failed.push_back(row);
      if (all_scores(row) == undefined_score) lost.push_back(row);
    }
    points = all(failed, Eigen::indexing::all), scores = all_scores(failed);
    appraisal = mixture.appraise(points, anchor.noise.control);
    undefined =
        mixture.appraise(all(lost, Eigen::indexing::all), anchor.noise.control).weights.sum();
  }

  PointRows points;
  Vector scores;
  Mixture::Appraisal appraisal;
  double undefined;
};

/// Puts components on the heaviest paths, if they are too heavy, and says whether it did.
bool cover_outliers(const Failures& failures, Mixture& mixture) {
  Vector shares = failures.appraisal.weights / failures.appraisal.weights.sum();
  int added = 0;
  for (Index heaviest = 0; added < 4 && shares.maxCoeff(&heaviest) > outsized_share; ++added) {
    const PointRow point = failures.points.row(heaviest);
    const MixtureComponent one = fitted_component(point, Vector::Ones(1));
    mixture.components.push_back(unit_component(0.05, point.size() > 4 ? one.mean : point));
    shares = ((failures.points.rowwise() - point).rowwise().norm().array() < 1).select(0, shares);
  }
  return added > 0;
}

class ImportanceEstimator final : public RareEventEstimator {
 public:
  ImportanceEstimator(const Anchor& anchor, Mixture mixture)
      : anchor_(anchor), mixture_(std::move(mixture)) {}

  void sample(std::uint64_t paths, SampledEvidence& evidence) override {
    const Index rows = std::min(static_cast<Index>(paths), batch_rows(anchor_.scores.dimension));
    const Failures failures(anchor_, mixture_, rows);
    std::vector<Totals> first_seen(anchor_.offsets.size());
    for (Index row = 0; row < failures.scores.size(); ++row)
      first_seen[anchor_.place_of(failures.scores(row))].add(failures.appraisal.weights(row));
    Totals so_far;
    for (std::size_t i = 0; i < first_seen.size(); ++i)
      evidence.by_time[i] += (so_far += first_seen[i]);
    evidence.undefined += failures.undefined;
    evidence.replicates = evidence.paths += static_cast<std::uint64_t>(rows);
  }

 private:
  const Anchor& anchor_;
  Mixture mixture_;
};

}  // namespace

Mixture nominal_mixture(Index dimension) {
  return {{{nominal_weight, PointRow::Zero(dimension), PointRow::Ones(dimension), true}}};
}

Mixture mixture_at(const PointRows& design_points) {
  Mixture mixture = nominal_mixture(design_points.cols());
  for (const auto& point : design_points.rowwise())
    mixture.components.push_back(
        unit_component(free_share / static_cast<double>(design_points.rows()), point));
  return mixture;
}

PointRows far_failures(const Anchor& anchor) {
  for (const double sd : {1.5, 2.0, 3.0, 5.0}) {
    const Index dimension = anchor.scores.dimension;
    const Failures found(
        anchor, {{{1, PointRow::Zero(dimension), PointRow::Constant(dimension, sd * sd)}}}, 16384);
    if (found.scores.size() == 0) continue;
    std::vector<Index> rows(static_cast<std::size_t>(found.scores.size()));
    std::iota(rows.begin(), rows.end(), 0);
    std::ranges::stable_sort(rows, {}, [&](Index row) { return -found.appraisal.weights(row); });
    rows.resize(std::min<std::size_t>(rows.size(), clusters));
    return found.points(rows, Eigen::indexing::all);
  }
  return {};
}

Proposal fit_proposal(const Anchor& anchor, const PointRows& design_points,
                      const PointRows& failures) {
  const Index dimension = anchor.scores.dimension;
  Proposal proposal{mixture_at(design_points)};
  std::vector<MixtureComponent>& components = proposal.mixture.components;
  if (failures.rows() > 0) {
    const std::vector<MixtureComponent> more = clustered(failures);
    for (MixtureComponent component : more) {
      component.weight = free_share / static_cast<double>(more.size());
      components.push_back(std::move(component));
    }
  }
  components.push_back(wide_component(failures.rows() > 0 ? failures : design_points));

  const Index paths = std::clamp<Index>(256 * dimension, 16384, 32768);
  bool is_settled = false;
  for (int round = 1; round <= most_rounds && !is_settled; ++round) {
    const Failures found(anchor, proposal.mixture, paths);
    const Vector& weights = found.appraisal.weights;
    if (!(weights.sum() > 0)) continue;
    proposal.probability = weights.sum() / static_cast<double>(paths);
    proposal.effective_paths = 1 / (weights / weights.sum()).squaredNorm();
    proposal.mixture.refit(found.points, found.appraisal, free_share);
    is_settled = !cover_outliers(found, proposal.mixture) && round >= fewest_rounds;
  }
  return proposal;
}

Mixture polished_mixture(const Anchor& anchor, const PointRows& design_points) {
  Mixture mixture = mixture_at(design_points);
  mixture.components.push_back(wide_component(design_points));
  for (int round = 0; round < 2; ++round) {
    const Failures found(anchor, mixture, 4096);
    if (found.appraisal.weights.sum() > 0) mixture.refit(found.points, found.appraisal, free_share);
  }
  return mixture;
}

std::unique_ptr<RareEventEstimator> importance_estimator(const Anchor& anchor, Mixture mixture) {
  return std::make_unique<ImportanceEstimator>(anchor, std::move(mixture));
}

}  // namespace patina::detail::sampling

#include "host/inference/fit/sampled_correction.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "host/base/parallel.hpp"
#include "host/math/sobol.hpp"
#include "host/math/statistics.hpp"

namespace patina::detail {
namespace {

using Eigen::ArrayXd;
using Eigen::Index;
using Eigen::MatrixXd;

/// Half of a specimen's points come from the linearised law of its scores, so much widened, and
/// half from their own law.
constexpr double widening = 1.25;

constexpr Index trial_points = 64, most_points = 4096, most_mean_points = 1024;

/// Of the sum of the squares of the trial's corrections; and for each specimen, of its variance.
constexpr double negligible_corrections = 0.02, wanted_variance = 1e-3;

}  // namespace

SampledCorrection::SampledCorrection(const UnknownValues& values,
                                     const std::vector<Tangent>& tangents,
                                     const MarginalLikelihood& likelihood, const Control& control)
    : likelihood_(likelihood), control_(control) {
  if (likelihood.scores() == 0) return;
  std::vector counts(tangents.size(), trial_points);
  draw(counts);
  std::vector<std::array<double, 2>> trials(tangents.size());
  parallel_for(control, trials.size(), 4,
               [&](std::size_t i) { trials[i] = of_specimen(values, i, tangents[i]); });
  double squares = 0;
  for (const auto& [correction, variance] : trials) squares += correction * correction;
  normals_.clear();
  if (squares < negligible_corrections) return;
  for (double wanted = wanted_variance; normals_.empty(); wanted *= 2) {
    Index total = 0;
    for (std::size_t i = 0; Index & count : counts) {
      const double needed = trials[i++][1] / wanted * trial_points;
      for (count = trial_points; static_cast<double>(count) < needed && count < most_points;)
        count *= 2;
      total += count;
    }
    if (total <= most_mean_points * std::ssize(counts)) draw(counts);
  }
  for (std::size_t i = 0; i < trials.size(); ++i)
    variance_ += trials[i][1] * trial_points / static_cast<double>(counts[i]);
}

void SampledCorrection::draw(const std::vector<Index>& counts) {
  const Sobol sobol(static_cast<std::size_t>(likelihood_.scores()));
  normals_.resize(counts.size());
  parallel_for(control_, counts.size(), 4, [&](std::size_t i) {
    RandomStream random(1, RandomStream::sampling, i);
    MatrixXd points(counts[i], likelihood_.scores());
    const auto half = static_cast<std::size_t>(counts[i] / 2);
    for (std::size_t part = 0; part < 2 * static_cast<std::size_t>(points.cols()); ++part)
      sobol.fill(part / 2, Sobol::Scramble(random), 0, {points.data() + part * half, half});
    for (double& offset : points.reshaped())
      offset = std::copysign(normal_upper_quantile(std::abs(offset)), -offset);
    normals_[i] = points.transpose();
  });
}

/// The same points also integrate the linearised law, to 1, so their error cancels where it is
/// right.
std::array<double, 2> SampledCorrection::of_specimen(const UnknownValues& values,
                                                     std::size_t specimen,
                                                     const Tangent& tangent) const {
  const ScoreLaw law = likelihood_.linear(values, specimen, tangent).integrated();
  const MatrixXd root = law.covariance.llt().matrixL();
  MatrixXd drawn = normals_[specimen];
  const Index half = drawn.cols() / 2;
  drawn.leftCols(half) = (widening * root * drawn.leftCols(half)).colwise() + law.mean;

  const double log_width = root.diagonal().array().log().sum();
  const ArrayXd own = -drawn.colwise().squaredNorm() / 2;
  const ArrayXd apart = -root.triangularView<Eigen::Lower>()
                             .solve(drawn.colwise() - law.mean)
                             .colwise()
                             .squaredNorm() /
                        2;
  const ArrayXd near = apart / (widening * widening) - log_width -
                       static_cast<double>(drawn.rows()) * std::log(widening);
  const ArrayXd larger = near.max(own), proposal = 1 + (-(near - own).abs()).exp();
  const ArrayXd logs = own - larger + likelihood_.log_likelihoods(values, specimen, drawn);
  const ArrayXd joint = (logs - logs.maxCoeff()).exp() / proposal,
                linear = (apart - log_width - larger).exp() / proposal;
  return {logs.maxCoeff() + std::log(joint.sum() / linear.sum()) - law.log_marginal,
          (joint / joint.sum() - linear / linear.sum()).square().sum()};
}

Eigen::VectorXd SampledCorrection::at(const UnknownValues& values,
                                      const std::vector<Tangent>& tangents) const {
  Eigen::VectorXd logs = Eigen::VectorXd::Zero(std::ssize(tangents));
  parallel_for(control_, normals_.size(), 4, [&](std::size_t i) {
    logs[static_cast<Index>(i)] = of_specimen(values, i, tangents[i])[0];
  });
  return logs;
}

std::size_t SampledCorrection::points() const {
  std::size_t total = 0;
  for (const MatrixXd& own : normals_) total += static_cast<std::size_t>(own.cols());
  return total;
}

}  // namespace patina::detail

#include "host/inference/fit/marginal_likelihood.hpp"

#include <algorithm>

#include "host/base/parallel.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr std::size_t group_size = 25;
constexpr int most_tries = 80;
constexpr double relative_step = 1e-7, score_step = 1e-2, negligible_rise = 1e-6;

}  // namespace

MarginalLikelihood::MarginalLikelihood(const SpecimenPaths& paths, const Unknowns& unknowns,
                                       std::size_t specimens, const Control& control)
    : paths_(paths),
      unknowns_(unknowns),
      specimens_(specimens),
      control_(control),
      laws_(std::ssize(unknowns.variables)),
      common_(std::ssize(unknowns.keys) - laws_),
      steps_(VectorXd::Constant(common_ + scores(), 10 * relative_step)) {
  const UnknownValues guess = unknowns.at(unknowns.first_guess());
  for (Index i = 0; i < common_; ++i)
    steps_[i] = relative_step * unknowns.coordinates[static_cast<std::size_t>(i)].scale;
  for (Index i = common_; const UnknownLaw& law : guess.laws)
    steps_[i++] =
        relative_step *
        (law.is_positive() ? 1 : std::max(std::abs(law.input_at(-1)), std::abs(law.input_at(1))));
}

template <class Work>
void MarginalLikelihood::in_groups(Work work) const {
  parallel_for(control_, (specimens_ + group_size - 1) / group_size, 1, [&](std::size_t group) {
    work(group * group_size, std::min(group_size, specimens_ - group * group_size));
  });
}

VectorXd MarginalLikelihood::inputs_at(const UnknownValues& values, const VectorXd& scores) const {
  VectorXd inputs(steps_.size());
  values.fill(scores.data(), inputs.data());
  inputs.tail(paths_.other_draws()) = scores.tail(paths_.other_draws());
  return inputs;
}

Eigen::ArrayXd MarginalLikelihood::log_likelihoods(const UnknownValues& values,
                                                   std::size_t specimen,
                                                   const MatrixXd& scores) const {
  PathOrder order{specimen, MatrixXd(steps_.size(), scores.cols())};
  for (Index k = 0; k < scores.cols(); ++k)
    values.fill(scores.col(k).data(), order.inputs.col(k).data());
  order.inputs.bottomRows(paths_.other_draws()) = scores.bottomRows(paths_.other_draws());
  const LikelihoodFactors found = std::move(paths_.run({&order, 1}, control_).front());
  return log_likelihoods_of(found.gaps, found.log_scales, paths_.densities(specimen));
}

LinearSpecimen MarginalLikelihood::linear(const UnknownValues& values, std::size_t specimen,
                                          const Tangent& tangent) const {
  const Index count = scores(), densities = paths_.densities(specimen);
  // The columns of `moves` take those of the factors to their values, and to their slopes in the
  // scores.
  MatrixXd moves = MatrixXd::Zero(steps_.size() + 1, count + 1);
  moves(0, 0) = 1;
  moves.col(0).tail(steps_.size()) = inputs_at(values, tangent.scores) - tangent.inputs;
  moves.bottomRightCorner(count, count).setIdentity();
  for (Index i = 0; const UnknownLaw& law : values.laws) {
    const double z = values.factor.row(i).dot(tangent.scores.head(laws_));
    moves.row(1 + common_ + i).segment(1, laws_) =
        values.factor.row(i) * law.slope_at(z, score_step);
    ++i;
  }
  const MatrixXd gaps = tangent.factors.gaps.lazyProduct(moves),
                 logs = tangent.factors.log_scales.lazyProduct(moves);
  const VectorXd inverse = (-logs.col(0).array()).exp();
  return {tangent.scores,
          densities,
          gaps.col(0).cwiseProduct(inverse),
          inverse.asDiagonal() *
              (gaps.rightCols(count) - gaps.col(0).asDiagonal() * logs.rightCols(count)),
          logs.col(0).head(densities).sum(),
          logs.topRightCorner(densities, count).colwise().sum().transpose()};
}

/// Newton's method with halved steps, for a group of specimens in lockstep. Each starts at its
/// scores.
void MarginalLikelihood::find_modes(const UnknownValues& values, std::size_t first,
                                    std::span<Tangent> tangents, bool is_whole) const {
  struct ModeSearch {
    std::size_t place;
    VectorXd step;
    double best = -HUGE_VAL;
  };
  std::vector<ModeSearch> searches;
  searches.reserve(tangents.size());
  for (std::size_t i = 0; i < tangents.size(); ++i)
    searches.push_back({i, VectorXd::Zero(scores())});
  const Index varied = is_whole ? steps_.size() : scores();
  for (int tries = 0; tries < most_tries && !searches.empty(); ++tries) {
    std::vector<PathOrder> orders;
    for (const ModeSearch& search : searches) {
      MatrixXd inputs =
          inputs_at(values, tangents[search.place].scores + search.step).replicate(1, varied + 1);
      inputs.bottomRightCorner(varied, varied).diagonal() += steps_.tail(varied);
      orders.push_back({first + search.place, std::move(inputs)});
    }
    const std::vector<LikelihoodFactors> found = paths_.run(orders, control_);
    const auto with_slopes = [&](const MatrixXd& columns) {
      MatrixXd all = MatrixXd::Zero(columns.rows(), steps_.size() + 1);
      all.col(0) = columns.col(0);
      all.rightCols(varied) = (columns.rightCols(varied).colwise() - columns.col(0)) *
                              steps_.tail(varied).cwiseInverse().asDiagonal();
      return all;
    };
    std::vector<ModeSearch> going;
    for (std::size_t i = 0; i < searches.size(); ++i) {
      auto& [place, step, best] = searches[i];
      Tangent& tangent = tangents[place];
      const VectorXd tried = tangent.scores + step;
      const auto& [gaps, log_scales] = found[i];
      const double height = gaps.allFinite()
                                ? log_likelihoods_of(gaps.col(0), log_scales.col(0),
                                                     paths_.densities(first + place))[0] -
                                      tried.squaredNorm() / 2
                                : -HUGE_VAL;
      if (height > best || best == -HUGE_VAL) {
        tangent = {tried, orders[i].inputs.col(0), {with_slopes(gaps), with_slopes(log_scales)}};
        const auto [newton, rise] = linear(values, first + place, tangent).newton_step();
        const bool has_stalled = height - std::exchange(best, height) < negligible_rise;
        if (best > -HUGE_VAL && (has_stalled || !(rise > negligible_rise))) continue;
        // Where a path has no value, another is tried: nearer the middle, or else to each side.
        step = best > -HUGE_VAL
                   ? VectorXd(newton * std::min(1.0, (3 + tried.norm()) / newton.norm()))
               : tried.norm() > 0.5 * (tries + 1)
                   ? VectorXd(-tried / 2)
                   : VectorXd(
                         VectorXd::Constant(scores(), (tries % 2 == 0 ? 0.5 : -0.5) * (tries + 1)) -
                         tried);
        if (best == -HUGE_VAL && tries > 8) continue;
      } else {
        step /= 3;
        if (step.norm() < 1e-7) continue;
      }
      going.push_back(std::move(searches[i]));
    }
    searches = std::move(going);
  }
}

std::vector<Tangent> MarginalLikelihood::tangents_at(const VectorXd& point,
                                                     const std::vector<Tangent>& near,
                                                     bool is_whole) const {
  const UnknownValues values = unknowns_.at(point);
  std::vector<Tangent> tangents(specimens_);
  in_groups([&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      VectorXd& start = tangents[i].scores = VectorXd::Zero(scores());
      if (!near.empty()) start = near[i].scores + linear(values, i, near[i]).newton_step().first;
      if (!start.allFinite()) start.setZero();
    }
    find_modes(values, first, std::span(tangents).subspan(first, count), is_whole);
  });
  return tangents;
}

VectorXd MarginalLikelihood::linearised(const VectorXd& point,
                                        const std::vector<Tangent>& tangents) const {
  const UnknownValues values = unknowns_.at(point);
  VectorXd logs(specimens_);
  for (std::size_t i = 0; double& one : logs)
    one = linear(values, i, tangents[i]).integrated().log_marginal, ++i;
  return logs;
}

}  // namespace patina::detail

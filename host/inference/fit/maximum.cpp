#include "host/inference/fit/maximum.hpp"

#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <numeric>

#include "host/base/control.hpp"
#include "host/inference/fit/newton.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr int most_linearisations = 150, most_exact_steps = 30;
constexpr double small_gain = 0.01;

/// A faint pull to the first guesses, over so many scales, keeps flat directions from running away.
constexpr double tether = 10;

class PeakSearch {
 public:
  PeakSearch(const MarginalLikelihood& likelihood, const Unknowns& unknowns, const Control& control)
      : likelihood_(likelihood),
        coordinates_(unknowns.coordinates),
        control_(control),
        guess_(unknowns.first_guess()),
        scales_(guess_.size()) {
    std::ranges::transform(coordinates_, scales_.begin(), &Unknowns::UnknownCoordinate::scale);
    search_ = {guess_, MatrixXd(0.01 * scales_.asDiagonal())};
  }

  std::optional<LikelihoodPeak> run() {
    peak_.tangents = likelihood_.tangents_at(guess_, {}, true);
    if (!std::isfinite(on_tangents().at(guess_))) return std::nullopt;
    climb_on_tangents();
    hold_undetermined();
    peak_.correction = std::make_unique<SampledCorrection>(likelihood_.unknowns().at(search_.point),
                                                           peak_.tangents, likelihood_, control_);
    // Longer differences are less upset by the error of sampling.
    const double step = std::min(0.25 + 2 * peak_.correction->error(), 1.5);
    const Objective exact{[&](const VectorXd& point) {
                            return pull(point) - peak_.logs_at(likelihood_, point).sum();
                          },
                          step,
                          reach(),
                          {1, control_.stop},
                          [&](const VectorXd& point) {
                            peak_.tangents = likelihood_.tangents_at(point, peak_.tangents, true);
                            report_progress(control_, "fitting", 0.9);
                          }};
    peak_.converged = search_.descend(exact, most_exact_steps,
                                      std::max(5 * small_gain, peak_.correction->error() / 4));
    peak_.point = search_.point, peak_.root = search_.basis;
    return std::move(peak_);
  }

 private:
  double pull(const VectorXd& point) const {
    return ((point - guess_).array() / (tether * scales_.array())).square().log1p().sum() / 2;
  }

  /// A coordinate that has grown far past its guess has a larger scale, unless it is a logarithm.
  VectorXd present_scales() const {
    VectorXd scales = scales_;
    for (Index i = 0; const auto& coordinate : coordinates_) {
      if (!coordinate.is_logarithm) scales[i] = std::max(scales[i], std::abs(search_.point[i]));
      ++i;
    }
    return scales;
  }

  VectorXd reach() const { return 2 * present_scales(); }

  Objective on_tangents(bool pulls = true) const {
    return {[this, pulls](const VectorXd& point) {
              return (pulls ? pull(point) : 0) -
                     likelihood_.linearised(point, peak_.tangents).sum();
            },
            0.02,
            reach(),
            {control_.threads, control_.stop}};
  }

  /// Lindstrom and Bates's alternation, with each move cut back until the paths bear it out.
  void climb_on_tangents() {
    for (int round = 0; round < most_linearisations; ++round) {
      report_progress(control_, "fitting", 0.8 * round / (round + 5));
      const Objective surrogate = on_tangents();
      const VectorXd from = search_.point;
      const double before = surrogate.at(from);
      const bool has_settled = search_.descend(surrogate, 3, small_gain);
      VectorXd move = std::exchange(search_.point, from) - from;
      double gain = 0;
      for (int cuts = 0; cuts < 8 && !(gain > 0); ++cuts, move /= 3) {
        std::vector<Tangent> tangents = likelihood_.tangents_at(from + move, peak_.tangents, true);
        gain = before - pull(from + move) + likelihood_.linearised(from + move, tangents).sum();
        if (gain > 0) search_.point = from + move, peak_.tangents = std::move(tangents);
        if (before - surrogate.at(from + move) < small_gain && !(gain > 0)) break;
      }
      if (!(gain > small_gain) && (has_settled || !(gain > small_gain / 100))) return;
    }
  }

  /// A coordinate is undetermined if its variance rests on the tether, or if it is a spread that is
  /// unsure by a factor of e.
  void hold_undetermined() {
    const Index count = guess_.size();
    NewtonSearch scaled = search_;
    scaled.descend(on_tangents(), 6, small_gain);
    const Objective bare = on_tangents(false);
    const auto shape = shape_of(bare, scaled.point, bare.at(scaled.point), scaled.basis);
    const Eigen::SelfAdjointEigenSolver<MatrixXd> parts(shape ? shape->hessian
                                                              : MatrixXd::Identity(count, count));
    const VectorXd scales = present_scales();
    const MatrixXd steps = parts.eigenvectors().transpose() *
                           (scales.cwiseInverse().asDiagonal() * scaled.basis).inverse();
    const MatrixXd information =
        steps.transpose() * parts.eigenvalues().cwiseAbs().asDiagonal() * steps;

    std::vector<Index> free(coordinates_.size());
    std::iota(free.begin(), free.end(), 0);
    const auto covariance = [&](double firmness) {
      const MatrixXd identity = MatrixXd::Identity(std::ssize(free), std::ssize(free));
      return MatrixXd((information(free, free) + firmness / (tether * tether) * identity)
                          .ldlt()
                          .solve(identity));
    };
    for (peak_.is_undetermined.resize(free.size()); !free.empty();) {
      const VectorXd loose = covariance(1).diagonal(), firm = covariance(4).diagonal();
      VectorXd doubts(loose.size());
      for (Index k = 0; const Index i : free) {
        doubts[k] = coordinates_.begin()[i].is_spread ? loose[k] : (loose[k] / firm[k] - 1) / 0.15;
        if (doubts[k++] > 1) peak_.is_undetermined.begin()[i] = true;
      }
      Index worst = 0;
      if (!(doubts.maxCoeff(&worst) > 1)) break;
      free.erase(free.begin() + worst);
    }
    search_.basis = MatrixXd::Zero(count, std::ssize(free));
    search_.basis(free, Eigen::indexing::all) =
        scales(free).asDiagonal() * MatrixXd(covariance(1).llt().matrixL());
  }

  const MarginalLikelihood& likelihood_;
  const std::vector<Unknowns::UnknownCoordinate>& coordinates_;
  const Control& control_;
  const VectorXd guess_;
  VectorXd scales_;
  NewtonSearch search_;
  LikelihoodPeak peak_;
};

}  // namespace

VectorXd LikelihoodPeak::logs_at(const MarginalLikelihood& likelihood,
                                 const VectorXd& other) const {
  const std::vector<Tangent> own = likelihood.tangents_at(other, tangents, false);
  const VectorXd logs = likelihood.linearised(other, own);
  return logs.allFinite() ? VectorXd(logs + correction->at(likelihood.unknowns().at(other), own))
                          : logs;
}

std::optional<LikelihoodPeak> find_peak(const MarginalLikelihood& likelihood,
                                        const Unknowns& unknowns, const Control& control) {
  return PeakSearch(likelihood, unknowns, control).run();
}

}  // namespace patina::detail

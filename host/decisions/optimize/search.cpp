#include "host/decisions/optimize/search.hpp"

#include <Eigen/Cholesky>
#include <algorithm>

#include "host/math/sobol.hpp"

namespace patina::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr Index even_points = 4096, covering_points = 24, surrogate_points = 600;
constexpr int most_boxes = 24;
constexpr double finest_reach = 0.003;

VectorXd quadratic_terms(const VectorXd& x) {
  VectorXd terms((x.size() + 1) * (x.size() + 2) / 2);
  terms[0] = 1;
  for (Index i = 0, next = 1; i < x.size(); ++i) {
    terms[next++] = x[i];
    for (Index j = 0; j <= i; ++j) terms[next++] = x[i] * x[j];
  }
  return terms;
}

}  // namespace

BoxSearch::BoxSearch(Index dimension, double log_limit, Evaluate evaluate)
    : dimension_(dimension),
      log_limit_(log_limit),
      evaluate_(std::move(evaluate)),
      even_(even_points, dimension) {
  const Sobol sobol(static_cast<std::size_t>(dimension));
  RandomStream random(1, RandomStream::sampling);
  for (Index axis = 0; axis < dimension; ++axis)
    sobol.fill(static_cast<std::size_t>(axis), Sobol::Scramble(random), 0,
               {even_.col(axis).data(), even_points});
  even_ *= 2;
}

const SearchTrial& BoxSearch::best() const {
  return *std::ranges::min_element(trials_, {}, [this](const SearchTrial& one) {
    return is_within(one) ? std::pair(0, one.cost) : std::pair(1, one.log_risk);
  });
}

/// A point beyond the cube is moved onto it, so that its faces are tried.
VectorXd BoxSearch::point_in(const VectorXd& centre, double reach) {
  return (centre + reach * even_.row(used_++ % even_points).transpose()).cwiseMax(0).cwiseMin(1);
}

void BoxSearch::try_point(const VectorXd& point) {
  if (std::ranges::count(trials_, point, &SearchTrial::point) == 0)
    trials_.push_back(evaluate_(point));
}

void BoxSearch::search_box(double reach) {
  const VectorXd centre = best().point;
  const Index terms = quadratic_terms(centre).size();
  for (Index i = 0; i < terms + 1; ++i) try_point(point_in(centre, reach));

  MatrixXd normal = 1e-9 * MatrixXd::Identity(terms, terms), sums = MatrixXd::Zero(terms, 2);
  double caution = 0, weights = 0;
  for (const SearchTrial& trial : trials_) {
    const VectorXd offset = (trial.point - centre) / reach, row = quadratic_terms(offset);
    const double weight = std::pow(1 + offset.squaredNorm() / static_cast<double>(dimension_), -4) /
                          (1 + std::pow(trial.risk_error, 2) * 100);
    normal += weight * row * row.transpose();
    sums += weight * row * Eigen::RowVector2d(trial.cost, trial.log_risk);
    caution += weight * trial.risk_error, weights += weight;
  }
  const MatrixXd fits = normal.ldlt().solve(sums);
  const auto rank = [&](const VectorXd& point) {
    const Eigen::Vector2d fitted = fits.transpose() * quadratic_terms((point - centre) / reach);
    return fitted[1] + caution / weights + 0.01 * reach <= log_limit_ ? std::pair(0, fitted[0])
                                                                      : std::pair(1, fitted[1]);
  };
  VectorXd proposal = centre;
  const Index next = used_;
  for (Index i = 0; i < surrogate_points * dimension_; ++i) {
    const double done = static_cast<double>(i) / static_cast<double>(surrogate_points * dimension_);
    const VectorXd other = point_in(proposal, reach * std::pow(0.002, done))
                               .array()
                               .max(centre.array() - 2 * reach)
                               .min(centre.array() + 2 * reach);
    if (rank(other) < rank(proposal)) proposal = other;
  }
  used_ = next;
  try_point(proposal);
}

void BoxSearch::run(const std::function<void(double)>& on_round) {
  const VectorXd middle = VectorXd::Constant(dimension_, 0.5);
  try_point(VectorXd::Zero(dimension_)), try_point(VectorXd::Ones(dimension_));
  for (Index i = 0; i < covering_points * dimension_; ++i) try_point(point_in(middle, 0.55));
  double reach = dimension_ == 1 ? 0.08 : 0.25;
  for (int box = 0; box < most_boxes && reach > finest_reach; ++box) {
    on_round(1 - std::log(reach / finest_reach) / std::log(0.5 / finest_reach));
    const VectorXd before = best().point;
    search_box(reach);
    if ((best().point - before).lpNorm<Eigen::Infinity>() < 0.7 * reach) reach /= 2;
  }
}

bool BoxSearch::loosen(double share) {
  const SearchTrial* doubtful = nullptr;
  double least = best().cost - share * std::abs(best().cost);
  for (const SearchTrial& trial : trials_) {
    if (trial.cost < least && trial.log_risk - 4 * trial.risk_error < log_limit_)
      doubtful = &trial, least = trial.cost;
  }
  if (doubtful == nullptr) return false;
  log_limit_ = doubtful->log_risk + doubtful->risk_error;
  for (const double reach : {0.04, 0.02, 0.01, 0.005}) search_box(reach);
  return true;
}

void BoxSearch::tighten(double amount) {
  log_limit_ = std::min(log_limit_, best().log_risk + best().risk_error) - amount;
  for (const double reach : {0.04, 0.01}) search_box(reach);
}

}  // namespace patina::detail

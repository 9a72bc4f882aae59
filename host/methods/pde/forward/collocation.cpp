#include "host/methods/pde/forward/collocation.hpp"

#include <Eigen/LU>

#include <algorithm>
#include <array>
#include <cmath>

namespace patina::detail::pde {
namespace {

using Eigen::Index;

constexpr int stages = 5;

/// The zeros of P_5(2x - 1) - P_4(2x - 1), with Legendre's polynomials.
constexpr std::array<double, stages> radau_points{0.05710419611451768, 0.2768430136381238,
                                                  0.5835904323689168, 0.8602401356562195, 1};

/// Between those points, where the defect is largest.
constexpr std::array defect_points{0.15, 0.73};

/// An error is about this times the defect, unless stiffness damps it.
constexpr double defect_weight = 0.1;

constexpr int most_iterations = 14;

/// The unknowns are the movers that are not polynomials, each in units of its own size.
class Collocation {
 public:
  Collocation(TaylorExpansion& series, FixedRow row, double unit, double length,
              std::span<const double> sizes)
      : series_(series), length_(length), row_(row.begin(), row.end()) {
    for (std::size_t i = 0; i < series.movers.size(); ++i) {
      Polynomial& own = courses.emplace_back(series[series.movers[i].slot]);
      if (own.degree == series_order) {
        own = {{own.term(0)}, stages};
        unknowns_.push_back(i), sizes_.push_back(sizes[i]);
      }
      for (int k = 1; k <= own.degree; ++k) own.term(k) *= std::pow(length / unit, k);
    }
    count_ = std::ssize(unknowns_);
  }

  double solve(double tolerance) {
    const Eigen::MatrixXd jacobian = jacobian_at_start();
    if (!jacobian.allFinite() || !iterate(jacobian, tolerance)) return HUGE_VAL;
    const Eigen::PartialPivLU<Eigen::MatrixXd> damping(
        Eigen::MatrixXd::Identity(count_, count_) / defect_weight - jacobian);
    double error = 0;
    for (const double x : defect_points) {
      const Eigen::VectorXd misses = damping.solve(defect_at(x));
      if (!misses.allFinite()) return HUGE_VAL;
      for (Index i = 0; i < count_; ++i) error = std::max(error, relative(i, misses[i]));
    }
    return error / tolerance;
  }

  std::vector<Polynomial> courses;

 private:
  std::size_t mover(Index i) const { return unknowns_[static_cast<std::size_t>(i)]; }
  double& size(Index i) { return sizes_[static_cast<std::size_t>(i)]; }

  double relative(Index i, double miss) {
    const Polynomial& own = courses[mover(i)];
    return std::abs(miss) / (1 + std::abs(own(1) - own.term(0)) / size(i));
  }

  /// Times the step's length, at `row_`.
  Eigen::VectorXd slopes() {
    series_.start_at(row_);
    series_.operations += 2 * series_.size();
    Eigen::VectorXd all(count_);
    for (Index i = 0; i < count_; ++i)
      all[i] = length_ * series_.value_of(series_.movers[mover(i)].slope) / size(i);
    return all;
  }

  Eigen::VectorXd defect_at(double x) {
    for (std::size_t i = 0; i < courses.size(); ++i) row_[series_.movers[i].column] = courses[i](x);
    Eigen::VectorXd defect = slopes();
    for (Index i = 0; i < count_; ++i) defect[i] -= courses[mover(i)].slope_at(x) / size(i);
    return defect;
  }

  /// By differences, which will do for Newton's method.
  Eigen::MatrixXd jacobian_at_start() {
    for (Index i = 0; i < count_; ++i) size(i) = size(i) > 0 ? size(i) : 1e-100;
    const Eigen::VectorXd base = slopes();
    Eigen::MatrixXd jacobian(count_, count_);
    for (Index j = 0; j < count_; ++j) {
      double& value = row_[series_.movers[mover(j)].column];
      const double start = value;
      value += 1e-8 * (std::abs(start) + size(j));
      jacobian.col(j) = (slopes() - base) * (size(j) / (value - start));
      value = start;
    }
    return jacobian;
  }

  bool iterate(const Eigen::MatrixXd& jacobian, double tolerance) {
    Eigen::MatrixXd system(stages * count_, stages * count_);
    for (int point = 0; point < stages; ++point) {
      const double x = radau_points.at(static_cast<std::size_t>(point));
      for (int k = 1; k <= stages; ++k) {
        auto block = system.block(point * count_, (k - 1) * count_, count_, count_);
        block = -std::pow(x, k) * jacobian;
        block.diagonal().array() += k * std::pow(x, k - 1);
      }
    }
    const Eigen::PartialPivLU<Eigen::MatrixXd> factors(system);
    series_.operations += static_cast<std::uint64_t>(300 + system.size() * (20 + count_) / 40);
    Eigen::VectorXd defects(stages * count_);
    double last = HUGE_VAL;
    for (int iteration = 0; iteration < most_iterations; ++iteration) {
      for (int point = 0; point < stages; ++point)
        defects.segment(point * count_, count_) =
            defect_at(radau_points.at(static_cast<std::size_t>(point)));
      const Eigen::VectorXd change = factors.solve(defects);
      if (!change.allFinite()) return false;
      double largest = 0;
      for (Index i = 0; i < count_; ++i) {
        Polynomial step{{}, stages};
        for (int k = 1; k <= stages; ++k) {
          step.term(k) = change[(k - 1) * count_ + i];
          courses[mover(i)].term(k) += step.term(k) * size(i);
        }
        for (const double x : radau_points) largest = std::max(largest, relative(i, step(x)));
      }
      if (largest <= 0.03 * tolerance) return true;
      if (iteration > 1 && largest > 0.5 * last) return largest <= tolerance;
      last = largest;
    }
    return false;
  }

  TaylorExpansion& series_;
  double length_;
  std::vector<double> row_, sizes_;
  std::vector<std::size_t> unknowns_;
  Index count_ = 0;
};

}  // namespace

CollocationStep collocate(TaylorExpansion& series, FixedRow row, double unit, double length,
                          std::span<const double> sizes, double tolerance) {
  Collocation step(series, row, unit, length, sizes);
  const double error = step.solve(tolerance);
  series.start_at(row);
  return {std::move(step.courses), error};
}

}  // namespace patina::detail::pde

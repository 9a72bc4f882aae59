// What the methods of reliability know of a model: g as a function of standard normal coordinates.
#pragma once

#include <Eigen/Core>
#include <atomic>
#include <cstdint>
#include <span>

#include "host/study/study.hpp"
#include "patina/options.hpp"

namespace patina::detail::reliability {

using Vector = Eigen::VectorXd;
using Square = Eigen::MatrixXd;

inline std::span<const double> span_of(const Vector& u) {
  return {u.data(), static_cast<std::size_t>(u.size())};
}

/// Any thread may call it. Its derivatives are finite differences, unless it knows better.
class StandardLimitState {
 public:
  enum Derivatives { exact, cheap, costly };

  StandardLimitState(std::size_t coordinates, Derivatives its_kind, const Control& its_control)
      : dimension(static_cast<Eigen::Index>(coordinates)), kind(its_kind), control(its_control) {}
  StandardLimitState(const StandardLimitState&) = delete;
  StandardLimitState& operator=(const StandardLimitState&) = delete;
  virtual ~StandardLimitState() = default;

  double operator()(const Vector& u, double time) const;

  /// `value` is g there.
  virtual Vector gradient(const Vector& u, double time, double value) const;
  virtual Square hessian(const Vector& u, double time) const;

  /// What is wrong, if a table or a function is used outside its range there.
  virtual std::optional<std::string> misuse_at(const Vector& /*u*/, double /*time*/) const {
    return std::nullopt;
  }

  /// The residual, in units of a coordinate, that its derivatives let a search reach.
  double tolerance() const { return kind == exact ? 1e-7 : kind == cheap ? 1e-5 : 1e-3; }

  /// Of g at each column.
  Vector values(const Eigen::MatrixXd& points, double time) const;

  /// The mixed second differences around u, with steps of this length; the diagonal is 0.
  Square cross_terms(const Vector& u, double time, double step) const;

  std::uint64_t evaluations() const { return evaluations_; }

  const Eigen::Index dimension;
  const Derivatives kind;
  const Control& control;

 private:
  virtual double value(const Vector& u, double time) const = 0;

  mutable std::atomic<std::uint64_t> evaluations_ = 0;
};

/// Central differences along the axes.
struct AxialFit {
  AxialFit(const StandardLimitState& g, const Vector& u, double time, double value, double step);

  Vector slopes, bends;
};

}  // namespace patina::detail::reliability

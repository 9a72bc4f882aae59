#include "host/methods/reliability/limit_state.hpp"

#include <cassert>

#include "host/base/parallel.hpp"

namespace patina::detail::reliability {
namespace {

Square along_axes(const Vector& u, double step) {
  return (step * Square::Identity(u.size(), u.size())).colwise() + u;
}

}  // namespace

double StandardLimitState::operator()(const Vector& u, double time) const {
  assert(u.size() == dimension);
  throw_if_stopped(control);
  evaluations_.fetch_add(1, std::memory_order_relaxed);
  return value(u, time);
}

Vector StandardLimitState::values(const Eigen::MatrixXd& points, double time) const {
  Vector found(points.cols());
  parallel_for(control, static_cast<std::size_t>(points.cols()), kind == costly ? 1 : 256,
               [&](std::size_t index) {
                 const auto i = static_cast<Eigen::Index>(index);
                 found(i) = (*this)(points.col(i), time);
               });
  return found;
}

AxialFit::AxialFit(const StandardLimitState& g, const Vector& u, double time, double value,
                   double step) {
  const Vector ahead = g.values(along_axes(u, step), time);
  const Vector behind = g.values(along_axes(u, -step), time);
  slopes = (ahead - behind) / (2 * step);
  bends = ((ahead + behind).array() - 2 * value) / (step * step);
}

Vector StandardLimitState::gradient(const Vector& u, double time, double value) const {
  constexpr double step = 1e-3;
  if (kind != costly) return AxialFit(*this, u, time, value, step).slopes;
  return (values(along_axes(u, step), time).array() - value) / step;
}

Square StandardLimitState::cross_terms(const Vector& u, double time, double step) const {
  const double centre = (*this)(u, time);
  const Vector bends = AxialFit(*this, u, time, centre, step).bends;
  Square terms = Square::Zero(dimension, dimension);
  for (Eigen::Index i = 1; i < dimension; ++i) {
    const auto diagonally = [&](double length) {
      return values(along_axes(u + length * Vector::Unit(dimension, i), length).leftCols(i), time);
    };
    const Vector along =
        ((diagonally(step) + diagonally(-step)).array() - 2 * centre) / (step * step);
    terms.col(i).head(i) = ((along - bends.head(i)).array() - bends(i)) / 2;
  }
  return terms + terms.transpose();
}

Square StandardLimitState::hessian(const Vector& u, double time) const {
  const double step = kind == costly ? 0.1 : 0.01;
  Square terms = cross_terms(u, time, step);
  terms.diagonal() = AxialFit(*this, u, time, (*this)(u, time), step).bends;
  return terms;
}

}  // namespace patina::detail::reliability

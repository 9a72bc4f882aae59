// A quadratic is fitted around a centre, and the centre moves to its design point until it stays
// there. The cross terms, which cost most, are fitted once, when it is near.
#include <fmt/format.h>

#include <algorithm>

#include "host/methods/reliability/approximations.hpp"

namespace patina::detail::reliability {
namespace {

constexpr double farthest_move = 3, near_move = 0.3, last_move = 0.005;
constexpr double first_step = 1, later_step = 0.25;

class Quadratic final : public StandardLimitState {
 public:
  explicit Quadratic(const StandardLimitState& g)
      : StandardLimitState(static_cast<std::size_t>(g.dimension), exact, g.control) {}

  Vector gradient(const Vector& u, double /*time*/, double /*value*/) const override {
    return slopes + bends * (u - centre);
  }
  Square hessian(const Vector& /*u*/, double /*time*/) const override { return bends; }

  Vector centre = Vector::Zero(dimension), slopes;
  double at_centre = 0;
  Square bends = Square::Zero(dimension, dimension);

 private:
  double value(const Vector& u, double /*time*/) const override {
    return at_centre + (u - centre).dot(slopes + bends * (u - centre) / 2);
  }
};

}  // namespace

Instant by_response_surface(const StandardLimitState& g, double time,
                            const ReliabilityOptions& options, const std::vector<Vector>& hints) {
  Quadratic surface(g);
  if (!hints.empty()) surface.centre = hints.front();
  bool has_cross_terms = false;
  Vector last = Vector::Zero(g.dimension);
  for (int round = 0; round < options.max_iterations; ++round) {
    surface.at_centre = g(surface.centre, time);
    const AxialFit fit(g, surface.centre, time, surface.at_centre,
                       round == 0 && hints.empty() ? first_step : later_step);
    surface.slopes = fit.slopes;
    surface.bends.diagonal() = fit.bends;
    if (!(fit.slopes.norm() > 0 && fit.bends.allFinite())) {
      return {.doubts = {"g is flat, or not a number, where the surface is fitted, so no design "
                         "point was found. Use --method form, which has several starts."}};
    }

    const Design design =
        descend(surface, time, surface.centre, ReliabilityOptions().max_iterations);
    const Vector on_plane = fit.slopes * (fit.slopes.dot(surface.centre) - surface.at_centre) /
                            fit.slopes.squaredNorm();
    Vector move = (design.is_found() ? design.u : on_plane) - surface.centre;
    if (design.is_found() && has_cross_terms && move.norm() < last_move)
      return second_order(surface, time, {.points = {design}});

    const double length = move.norm();
    move *= std::min(move.dot(last) < 0 && length > last.norm() / 2 ? 0.5 : 1,
                     std::max(farthest_move, surface.centre.norm() / 2) / length);
    surface.centre += last = move;
    if (length < near_move && !has_cross_terms) {
      surface.bends = g.cross_terms(surface.centre, time, later_step);
      has_cross_terms = true;
    }
  }
  return {.doubts = {fmt::format(
              "the response surface did not settle in {} fits. Raise --max-iterations, or use "
              "--method form.",
              options.max_iterations)}};
}

}  // namespace patina::detail::reliability

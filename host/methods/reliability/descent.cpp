// Sequential quadratic programming on |u|^2 / 2, with a damped BFGS update. Its first step is that
// of Hasofer, Lind, Rackwitz and Fiessler; a line search on a merit function safeguards them all.
#include "host/methods/reliability/design_points.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <optional>

namespace patina::detail::reliability {
namespace {

/// A costly model may be jagged, as a mesh is where its points yield one by one. A normal that is
/// so near the line to the origin still gives beta to about 0.1%.
constexpr double rough_residual = 0.05;

struct Iterate {
  Vector u;
  double value;
  Vector gradient;

  bool has_slope() const {
    return std::isfinite(value) && gradient.allFinite() && gradient.norm() > 1e-150;
  }

  double scale() const { return std::max(1.0, u.norm()); }

  /// The distances to the surface, and from the line of its normal.
  double residual() const {
    const Vector normal = gradient.normalized();
    return std::hypot(value / gradient.norm(), (u - normal.dot(u) * normal).norm()) / scale();
  }

  Design design(Design::SearchStatus status) const {
    const Vector alpha = -gradient.normalized();
    const Vector on_surface = u + value / gradient.norm() * alpha;
    return {status, on_surface, alpha, alpha.dot(on_surface), gradient.norm()};
  }
};

class Descent {
 public:
  Descent(const StandardLimitState& g, double time) : g_(g), time_(time) {}

  Design run(const Vector& start, int max_iterations) {
    Iterate here = at(start, g_(start, time_));
    Design::SearchStatus status = Design::stalled;
    std::optional<Iterate> best;  ///< on the surface
    for (int iteration = 0; here.has_slope(); ++iteration) {
      if (here.residual() < g_.tolerance()) return here.design(Design::found);
      if (std::abs(here.value) < 0.005 * here.gradient.norm() &&
          here.residual() < (best ? best->residual() : rough_residual))
        best = here;
      if (iteration == max_iterations) {
        status = Design::out_of_iterations;
        break;
      }
      std::optional<Iterate> next = step_from(here);
      if (!next && !inverse_.isIdentity()) inverse_.setIdentity(), next = step_from(here);
      if (!next && here.residual() < std::min(100 * g_.tolerance(), 0.01))
        return here.design(Design::found);  // as near as rounding allows
      if (!next) break;
      here = *next;
    }
    if (best && status == Design::stalled && g_.kind == StandardLimitState::costly)
      return best->design(Design::roughly);
    if (!here.has_slope()) return {status, here.u, {}};
    const int cuts = std::min(max_iterations, g_.kind == StandardLimitState::costly ? 10 : 50);
    return corner_near(here, cuts).value_or(here.design(status));
  }

 private:
  Iterate at(const Vector& u, double value) const {
    return {u, value, std::isfinite(value) ? g_.gradient(u, time_, value) : Vector()};
  }

  std::optional<Iterate> step_from(const Iterate& here) {
    const Vector bent = inverse_ * here.gradient;
    const double multiplier = (here.value - bent.dot(here.u)) / bent.dot(here.gradient);
    const Vector force = -(here.u + multiplier * here.gradient), step = inverse_ * force;
    const double penalty = 2 * std::max(std::abs(multiplier), here.u.norm() / here.gradient.norm());
    const auto merit = [&](const Vector& u, double value) {
      return u.squaredNorm() / 2 + penalty * std::abs(value);
    };
    const double descent = here.u.dot(step) - penalty * std::abs(here.value);

    double share = std::min(1.0, std::max(4.0, here.u.norm()) / step.norm());
    for (int tries = 0; tries < (g_.kind == StandardLimitState::costly ? 8 : 30);
         ++tries, share /= 2) {
      const double wanted = merit(here.u, here.value) + 1e-4 * share * descent;
      Vector u = here.u + share * step;
      double value = g_(u, time_);
      if (!(merit(u, value) < wanted)) {
        // Where the surface curves, a good step leaves it a little.
        const Vector back = -value / here.gradient.squaredNorm() * here.gradient;
        if (!(back.norm() < share * step.norm())) continue;
        value = g_(u += back, time_);
        if (!(merit(u, value) < wanted)) continue;
      }
      Iterate next = at(u, value);
      if (!next.has_slope()) continue;
      const Vector moved = next.u - here.u;
      if (here.residual() < 0.5)
        update(moved, moved + multiplier * (next.gradient - here.gradient));
      return next;
    }
    return std::nullopt;
  }

  /// Powell's damping, on the inverse, keeps it positive definite.
  void update(Vector moved, const Vector& change) {
    const Vector expected = inverse_ * change;
    const double bend = change.dot(expected), seen = change.dot(moved);
    if (!(bend > 1e-30)) return;
    if (seen < 0.2 * bend) moved = expected + 0.8 * bend / (bend - seen) * (moved - expected);
    const double scale = 1 / change.dot(moved);
    inverse_ += scale * ((1 + scale * bend) * moved * moved.transpose() -
                         moved * expected.transpose() - expected * moved.transpose());
  }

  /// Where max() joins two surfaces, no one gradient points at the origin. Kelley's method goes to
  /// the nearest point beyond all the recent tangent planes, which Hildreth's sweeps find.
  std::optional<Design> corner_near(Iterate here, int max_iterations) const {
    const double side = g_(Vector::Zero(g_.dimension), time_) > 0 ? 1 : -1;
    std::deque<Design> planes;
    for (int iteration = 0; iteration < max_iterations && here.has_slope(); ++iteration) {
      const Design latest = here.design(Design::at_corner);
      std::erase_if(planes, [&](const Design& old) { return old.alpha.dot(latest.alpha) > 0.999; });
      planes.push_back(latest);
      if (planes.size() > 8) planes.pop_front();

      Vector u = Vector::Zero(g_.dimension);
      std::vector<double> pushes(planes.size());
      double moved = 1;
      for (int sweep = 0; sweep < 2000 && moved > 1e-10; ++sweep) {
        moved = 0;
        for (std::size_t i = 0; i < planes.size(); ++i) {
          const double push =
              std::max(-pushes[i], side * (planes[i].beta - planes[i].alpha.dot(u)));
          pushes[i] += push, u += side * push * planes[i].alpha, moved += std::abs(push);
        }
      }
      if (!((u - here.u).norm() < 10)) return std::nullopt;
      if ((u - here.u).norm() < 10 * g_.tolerance() * here.scale()) {
        std::size_t near = 0;
        for (std::size_t i = 0; i < planes.size(); ++i) {
          if (pushes[i] > 0 && !((planes[i].u - u).norm() < 0.02)) return std::nullopt;
          near += pushes[i] > 0 ? 1 : 0;
        }
        if (near < 2) return std::nullopt;
        return Design{Design::at_corner, u, side * u.normalized(), side * u.norm(), latest.slope};
      }
      here = at(u, g_(u, time_));
    }
    return std::nullopt;
  }

  const StandardLimitState& g_;
  double time_;
  Square inverse_ = Square::Identity(g_.dimension, g_.dimension);  ///< of the Lagrangian's Hessian
};

}  // namespace

Design descend(const StandardLimitState& g, double time, const Vector& start, int max_iterations) {
  return Descent(g, time).run(start, max_iterations);
}

}  // namespace patina::detail::reliability

#include "host/methods/reliability/design_points.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "host/math/random_stream.hpp"

namespace patina::detail::reliability {
namespace {

/// A design point that lies so much farther than the nearest adds nothing to the probability.
constexpr double relevant_excess = 3;
constexpr double longest_ray = 40;
constexpr int default_starts = 128;

class Multistart {
 public:
  Multistart(const StandardLimitState& g, double time, const ReliabilityOptions& options)
      : g_(g),
        time_(time),
        max_iterations_(options.max_iterations),
        starts_(
            options.starts.value_or(g.kind == StandardLimitState::costly ? 1 : default_starts)) {
    result_.at_origin = g(origin_, time);
  }

  DesignSearch run(const std::vector<Vector>& hints) {
    if (g_.dimension == 0) return result_;
    for (const Vector& hint : hints) start_from(hint);
    if (wants_more()) start_from(origin_);
    if (wants_more()) {
      for (const Vector& crossing : crossings()) {
        if (wants_more() && !is_explained(crossing)) start_from(crossing);
      }
    }
    std::vector<Design>& points = result_.points;
    const double limit = reach();
    std::erase_if(points, [&](const Design& point) { return std::abs(point.beta) > limit; });
    return result_;
  }

 private:
  bool wants_more() const { return started_ < starts_ + (result_.points.empty() ? 8 : 0); }
  bool is_across(double value) const { return result_.at_origin > 0 ? value <= 0 : value > 0; }

  double reach() const {
    return result_.points.empty() ? longest_ray
                                  : std::abs(result_.points.front().beta) + relevant_excess;
  }

  /// It lies beyond the tangent plane of a known design point.
  bool is_explained(const Vector& u) const {
    return std::ranges::any_of(result_.points, [&](const Design& point) {
      return point.u.dot(u) >= (1 - 1e-3) * point.u.squaredNorm() && point.beta != 0;
    });
  }

  void start_from(const Vector& start, int escapes = 3) {
    ++started_;
    const Design design = descend(g_, time_, start, max_iterations_);
    if (design.status == Design::out_of_iterations) result_.ran_out_of_iterations = true;
    if (design.u.allFinite() && !design.is_found() && is_across(g_(design.u * 1.01, time_)))
      result_.saw_both_sides = true;
    // With the other sign it is the far side of a domain that begins nearer.
    if (!design.is_found() || design.beta * result_.at_origin < 0) return;
    const auto is_same = [&](const Design& known) {
      return (known.u - design.u).norm() < 0.03 * std::max(1.0, design.u.norm());
    };
    if (std::ranges::any_of(result_.points, is_same) || std::ranges::any_of(saddles_, is_same))
      return;

    if (const auto downhill = escapes > 0 ? way_down(design) : std::nullopt) {
      saddles_.push_back(design);
      for (const double side : {0.3, -0.3})
        start_from(design.u + side * design.beta * *downhill, escapes - 1);
      if (reach() - relevant_excess < std::abs(design.beta) && !result_.points.empty()) return;
    }
    result_.points.push_back(design);
    std::ranges::stable_sort(result_.points, {}, [](const Design& d) { return std::abs(d.beta); });
  }

  /// At a saddle, the direction along the surface in which the origin comes nearer.
  std::optional<Vector> way_down(const Design& design) const {
    if (starts_ == 1 || design.status == Design::at_corner || g_.dimension < 2) return std::nullopt;
    const Curvatures curvatures(g_, time_, design);
    const Eigen::Index worst = design.beta > 0 ? 0 : g_.dimension - 2;
    if (!(1 + design.beta * curvatures.values(worst) < -1e-4)) return std::nullopt;
    return curvatures.directions.col(worst);
  }

  std::optional<Vector> crossing_along(const Vector& direction) {
    const bool is_costly = g_.kind == StandardLimitState::costly;
    for (double inner = 0; inner < reach();) {
      double outer = std::min(reach(), inner + std::max(is_costly ? 2 : 0.5, inner / 4));
      if (!is_across(g_(outer * direction, time_))) {
        inner = outer;
        continue;
      }
      result_.saw_both_sides = true;
      for (int halvings = 0; halvings < (is_costly ? 3 : 10); ++halvings)
        (is_across(g_((inner + outer) / 2 * direction, time_)) ? outer : inner) =
            (inner + outer) / 2;
      return outer * direction;
    }
    return std::nullopt;
  }

  /// Of rays along the axes, the main diagonal and some fixed directions; the nearest first.
  std::vector<Vector> crossings() {
    const Eigen::Index d = g_.dimension;
    RandomStream stream(0, RandomStream::sampling);
    std::vector<Vector> found;
    for (Eigen::Index i = 0; i <= d + (g_.kind == StandardLimitState::costly ? 0 : 24); ++i) {
      Vector direction = i < d ? Vector(Vector::Unit(d, i)) : Vector::Ones(d);
      if (i > d) std::ranges::generate(direction, [&] { return stream.normal(); });
      for (const double side : {1, -1}) {
        if (auto crossing = crossing_along(side * direction.normalized()))
          found.push_back(std::move(*crossing));
      }
    }
    std::ranges::stable_sort(found, {}, [](const Vector& u) { return u.squaredNorm(); });
    return found;
  }

  const StandardLimitState& g_;
  const double time_;
  const int max_iterations_, starts_;
  const Vector origin_ = Vector::Zero(g_.dimension);
  int started_ = 0;
  std::vector<Design> saddles_;
  DesignSearch result_;
};

}  // namespace

DesignSearch find_design_points(const StandardLimitState& g, double time,
                                const ReliabilityOptions& options,
                                const std::vector<Vector>& hints) {
  return Multistart(g, time, options).run(hints);
}

}  // namespace patina::detail::reliability

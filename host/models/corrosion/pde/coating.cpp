// The protected states: where the part is when its coating ends.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "host/models/corrosion/pde/scheme.hpp"
#include "host/models/corrosion/pde/schemes.hpp"

namespace patina::detail::pde {
namespace {

using Chances = std::vector<double>;

/// The probabilities of being in each environment: p_i' = p_(i-1) / stay_(i-1) - p_i / stay_i.
class Occupancy {
 public:
  explicit Occupancy(const CorrosionSpec& spec) {
    for (const Environment& environment : spec.environments) {
      jump_rates_.push_back(1 / environment.mean_stay);
    }
    step_ = 0.02 / std::ranges::max(jump_rates_);
  }

  /// A long duration is covered by leaps of 2^k steps, so short stays cost little.
  Chances advance(Chances p, double duration) {
    while (duration >= step_) {
      const int k = std::ilogb(duration / step_);
      p = apply(leap(static_cast<std::size_t>(k)), p);
      duration -= std::ldexp(step_, k);
    }
    return runge_kutta(p, duration);
  }

 private:
  using Matrix = std::vector<Chances>;  ///< by column

  Chances slope(const Chances& p) const {
    Chances result(p.size());
    for (std::size_t i = 0; i < p.size(); ++i) {
      result[i] -= jump_rates_[i] * p[i];
      result[(i + 1) % p.size()] += jump_rates_[i] * p[i];
    }
    return result;
  }

  static Chances plus(Chances a, double factor, const Chances& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
    return a;
  }

  Chances runge_kutta(const Chances& p, double h) const {
    const Chances k1 = slope(p);
    const Chances k2 = slope(plus(p, h / 2, k1));
    const Chances k3 = slope(plus(p, h / 2, k2));
    const Chances k4 = slope(plus(p, h, k3));
    return plus(plus(plus(plus(p, h / 6, k1), h / 3, k2), h / 3, k3), h / 6, k4);
  }

  /// Normalised, or repeated squaring would let rounding grow.
  static Chances apply(const Matrix& matrix, const Chances& p) {
    Chances result(p.size());
    for (std::size_t i = 0; i < p.size(); ++i) result = plus(std::move(result), p[i], matrix[i]);
    return plus(Chances(p.size()), 1 / std::accumulate(result.begin(), result.end(), 0.0), result);
  }

  const Matrix& leap(std::size_t k) {
    while (leaps_.size() <= k) {
      Matrix next;
      for (std::size_t i = 0; i < jump_rates_.size(); ++i) {
        Chances unit(jump_rates_.size());
        unit[i] = 1;
        next.push_back(leaps_.empty() ? runge_kutta(unit, step_)
                                      : apply(leaps_.back(), leaps_.back()[i]));
      }
      leaps_.push_back(std::move(next));
    }
    return leaps_[k];
  }

  Chances jump_rates_;
  double step_ = 0;
  std::vector<Matrix> leaps_;
};

}  // namespace

std::vector<CoatingEnd> coating_ends(const CorrosionSpec& spec, int panels) {
  Occupancy occupancy(spec);
  Chances p(spec.environments.size());
  p.front() = 1;
  std::vector<CoatingEnd> ends;
  for (const LawNode& node : law_nodes(spec.protection, panels)) {
    p = occupancy.advance(p, node.value - (ends.empty() ? 0 : ends.back().time));
    ends.push_back({node.value, p});
    for (double& weight : ends.back().weights) weight *= node.weight;
  }
  return ends;
}

}  // namespace patina::detail::pde

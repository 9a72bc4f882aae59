#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <utility>

#include "host/math/statistics.hpp"
#include "host/models/crack/predict/updating.hpp"

namespace patina::detail {
namespace {

constexpr double least_chance_of_bound = 1e-4;

class Filter {
 public:
  Filter(const CrackDynamics& dynamics, const CrackEvidence& evidence, double scatter,
         std::size_t particles, RandomStream& random, const Novelty& novelty)
      : dynamics_(dynamics),
        random_(random),
        scatter_(scatter),
        noise_(evidence.measurement_error * evidence.measurement_error),
        now_(evidence.start),
        variance_(evidence.start_is_measured ? noise_ : 0),
        weights_(particles, 1 / static_cast<double>(particles)),
        growth_(particles) {
    const CrackSpec& model = dynamics.model();
    std::vector<double> initial(model.modes.size());
    std::ranges::transform(model.modes, initial.begin(), &CrackMode::initial);
    for (const std::size_t mode : random.spread_over(initial, particles)) {
      CrackState& state =
          states_.emplace_back(CrackState{mode, std::min(model.initial_length, now_.length)});
      state.stretch = novelty.stretch(random);
      dynamics.renew(state, random);
      dynamics.grow_to(state, now_.length, random);
    }
  }

  Innovation take(const Reading& reading) {
    move_to(reading);
    const double total_variance = variance_ + noise_;
    const double effective_count = weigh(reading.length, total_variance);

    const double gain = variance_ / total_variance;
    Innovation innovation;
    now_ = {reading.cycles, 0};
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const double gap = reading.length - states_[i].length;
      states_[i].length += gain * gap;
      innovation.gap += weights_[i] * gap;
      innovation.foreseen_growth += weights_[i] * growth_[i];
      now_.length += weights_[i] * states_[i].length;
    }
    innovation.z = innovation.gap / std::sqrt(total_variance);
    variance_ *= noise_ / total_variance;
    if (2 * effective_count < static_cast<double>(states_.size())) resample();
    return innovation;
  }

  /// The lengths are not drawn towards a bound: it only weighs the particles.
  void take_bound(const Reading& bound) {
    move_to({bound.cycles, now_.length});
    std::vector<double> weights = weights_;
    double total = 0;
    for (std::size_t i = 0; i < states_.size(); ++i)
      total += weights[i] *=
          normal_upper_tail((states_[i].length - bound.length) / std::sqrt(variance_ + noise_));
    if (total < least_chance_of_bound && !broken_bound_) broken_bound_ = bound;
    if (total > 0) weights_ = std::move(weights);
    resample();
    now_ = {bound.cycles, 0};
    for (std::size_t i = 0; i < states_.size(); ++i) now_.length += weights_[i] * states_[i].length;
  }

  Posterior finish(std::vector<Innovation> innovations) {
    resample();
    return {std::move(states_), std::sqrt(variance_), std::move(innovations), broken_bound_};
  }

 private:
  void move_to(const Reading& reading) {
    const auto leader =
        static_cast<std::size_t>(std::ranges::max_element(weights_) - weights_.begin());
    const GrowthCurve& curve = dynamics_.curve(states_[leader].mode);
    double mean_growth = 0;
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const double before = states_[i].length;
      dynamics_.advance(states_[i], (reading.cycles - now_.cycles) / states_[i].stretch, random_);
      growth_[i] = states_[i].length - before;
      mean_growth += weights_[i] * growth_[i];
    }
    // All particles share one variance, which grows with the cycles. If it grew with their own or
    // the measured growth, noisy readings would favour slow modes.
    const auto after = [&](double growth) {
      return std::min(now_.length + growth, dynamics_.model().critical_length);
    };
    const double spread =
        std::max(curve.spread_left(after(0)) - curve.spread_left(after(mean_growth)), 0.0);
    const double in_cycles =
        variance_ * std::pow(curve.slowness_at(now_.length), 2) + scatter_ * scatter_ * spread;
    const auto [least, most] = std::ranges::minmax(growth_);
    variance_ =
        in_cycles /
        std::pow(curve.slowness_at(after(std::clamp(reading.length - now_.length, least, most))),
                 2);
  }

  /// Returns the effective number of particles.
  double weigh(double length, double variance) {
    const auto surprise = [&](std::size_t i) {
      return (length - states_[i].length) * (length - states_[i].length) / (2 * variance);
    };
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < states_.size(); ++i) {
      if (weights_[i] > 0) least = std::min(least, surprise(i));
    }
    double total = 0, squares = 0;
    for (std::size_t i = 0; i < states_.size(); ++i) {
      if (weights_[i] > 0) total += weights_[i] *= std::exp(least - surprise(i));
    }
    for (double& weight : weights_) {
      weight /= total;
      squares += weight * weight;
    }
    return 1 / squares;
  }

  void resample() {
    std::vector<CrackState> survivors;
    survivors.reserve(states_.size());
    for (const std::size_t i : random_.spread_over(weights_, states_.size())) {
      dynamics_.renew(survivors.emplace_back(states_[i]), random_);
    }
    states_ = std::move(survivors);
    std::ranges::fill(weights_, 1 / static_cast<double>(states_.size()));
  }

  const CrackDynamics& dynamics_;
  RandomStream& random_;
  double scatter_;
  double noise_;     ///< the variance of a reading
  Reading now_;      ///< with the mean of the particles' lengths
  double variance_;  ///< of the true length about each particle's
  std::vector<CrackState> states_;
  std::vector<double> weights_;
  std::vector<double> growth_;  ///< since the reading before
  std::optional<Reading> broken_bound_;
};

}  // namespace

double Novelty::stretch(RandomStream& random) const {
  constexpr double widest = 3;
  if (specimens == 0 || random.uniform() * (specimens + 1) > 2) return 1;
  const double size = student_upper_quantile(random.uniform() / 2, degrees_of_freedom());
  return std::exp(std::min(std::numbers::sqrt2 * spread * size, widest) *
                  (random.uniform() < 0.5 ? -1 : 1));
}

Posterior update_bayesian(const CrackDynamics& dynamics, const CrackEvidence& evidence,
                          double scatter, std::size_t particles, RandomStream& random,
                          const Novelty& novelty) {
  Filter filter(dynamics, evidence, scatter, particles, random, novelty);
  std::vector<Innovation> innovations;
  auto bound = evidence.bounds.begin();
  const auto take_bounds = [&](double cycles) {
    for (; bound != evidence.bounds.end() && bound->cycles <= cycles; ++bound)
      filter.take_bound(*bound);
  };
  for (const Reading& reading : evidence.later) {
    take_bounds(reading.cycles);
    innovations.push_back(filter.take(reading));
  }
  take_bounds(HUGE_VAL);
  return filter.finish(std::move(innovations));
}

}  // namespace patina::detail

// The corrosion model in the kernels' terms.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/models/corrosion/corrosion_model.hpp"

namespace patina::detail {
namespace {

/// The sampler of `factor` times a law, with negative draws raised to 0.
template <class Scalar>
Sampler<Scalar> sampler_for(const Law& law, double factor) {
  const auto make = [factor](Family family, double location, double scale, double power = 0) {
    return Sampler<Scalar>{family, static_cast<Scalar>(factor * location),
                           static_cast<Scalar>(factor * scale), static_cast<Scalar>(power), 0};
  };
  const double a = law.parameters[0], b = law.parameters[1];
  switch (law.kind) {
    case LawKind::uniform: return make(Family::uniform, a, b - a);
    case LawKind::exponential: return make(Family::exponential, 0, 1 / a);
    case LawKind::weibull: return make(Family::weibull, 0, b, 1 / a);
    case LawKind::normal: return make(Family::normal, a, b);
    case LawKind::lognormal: {
      const double median = a * a / std::hypot(a, b);
      return make(Family::lognormal, 0, median, std::sqrt(std::log1p(b * b / (a * a))));
    }
    case LawKind::gumbel: {
      const double scale = b * std::sqrt(6.0) / std::numbers::pi;
      return make(Family::gumbel, a - std::numbers::egamma * scale, scale);
    }
    default: return make(Family::uniform, a, 0);  // a constant
  }
}

/// The kernel divides by the lag, so a transition time of 0 becomes one too short to matter.
double shortest_lag(const CorrosionSpec& spec) {
  double fastest = 0;
  for (const Environment& environment : spec.environments) {
    fastest = std::max(fastest, quantile(environment.rate, 0.99));
  }
  return 1e-12 * spec.threshold / fastest;
}

template <class Scalar>
Tabled<Corrosion<Scalar>> build(const CorrosionSpec& spec) {
  Tabled<Corrosion<Scalar>> model{
      {.table = nullptr,
       .environments = static_cast<std::uint32_t>(spec.environments.size()),
       .threshold = static_cast<Scalar>(spec.threshold),
       .protection = sampler_for<Scalar>(spec.protection, 1),
       .clock_restarts = spec.clock == Clock::per_stay,
       .clock_waits_for_coating = spec.clock != Clock::since_manufacture},
      {}};
  const double least_lag = shortest_lag(spec);
  for (const Environment& environment : spec.environments) {
    const double lag = std::max(environment.transition_time, least_lag);
    model.rows.push_back({static_cast<Scalar>(environment.mean_stay), static_cast<Scalar>(lag),
                          static_cast<Scalar>(1 / lag),
                          sampler_for<Scalar>(environment.rate, lag)});
  }
  return model;
}

}  // namespace

PlainModel build_model(const CorrosionSpec& spec, Precision precision) {
  if (precision == Precision::float32) return build<float>(spec);
  return build<double>(spec);
}

}  // namespace patina::detail

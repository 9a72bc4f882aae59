#include "host/models/crack/predict/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/math/statistics.hpp"
#include "host/models/crack/predict/life_lines.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::detail {
namespace {

/// The measurement error where none is stated, as a share of the initial length.
constexpr double default_error = 0.01;

/// In sds, between two forecasts that can be pooled.
constexpr double widest_gap = 3;

CrackEvidence evidence_of(const CrackSpec& model, const Misfit& misfit,
                          std::span<const Reading> readings, const PredictionOptions& options) {
  const double error = options.measurement_error.value_or(
      misfit.measurement_error.value_or(default_error * model.initial_length));
  CrackEvidence evidence{{0, model.initial_length}, false, readings, error};
  if (!readings.empty() && (options.start_at_first_reading || readings.front().cycles == 0))
    evidence = {readings.front(), true, readings.subspan(1), error};
  if (options.updating == Updating::bayesian) evidence.bounds = options.upper_bounds;
  std::erase_if(evidence.bounds,
                [&](const Reading& bound) { return !(bound.cycles > evidence.start.cycles); });
  put_in_order(evidence.bounds);
  return evidence;
}

std::vector<Innovation> mean_innovations(std::span<const Posterior> posteriors) {
  std::vector<Innovation> means(posteriors.front().innovations.size());
  const auto count = static_cast<double>(posteriors.size());
  for (const Posterior& posterior : posteriors) {
    for (std::size_t i = 0; i < means.size(); ++i) {
      means[i].z += posterior.innovations[i].z / count;
      means[i].gap += posterior.innovations[i].gap / count;
      means[i].foreseen_growth += posterior.innovations[i].foreseen_growth / count;
    }
  }
  return means;
}

}  // namespace

Forecast::Forecast(const CrackSpec& model, const Misfit& misfit, std::span<const Reading> readings,
                   const PredictionOptions& options, const Effort& effort, const Control& control,
                   const Novelty& novelty)
    : seed_(options.seed),
      evidence_(evidence_of(model, misfit, readings, options)),
      posteriors_(effort.replicates) {
  const auto update = [&](auto method) {
    parallel_in_rounds(control, "updating", posteriors_.size(), [&](std::size_t i) {
      RandomStream random(seed_, RandomStream::updating, i);
      posteriors_[i] = method(random);
    });
  };
  const double shortest = readings.empty() ? model.initial_length : shortest_of(readings);

  // The filter judges the readings for both ways of updating.
  dynamics_ = std::make_unique<CrackDynamics>(model, misfit.correction, shortest,
                                              CrackDynamics::Jumps::random);
  update([&](RandomStream& random) {
    return update_bayesian(*dynamics_, evidence_, misfit.scatter, effort.particles, random,
                           novelty);
  });
  surprise_ = find_surprise(mean_innovations(posteriors_));
  if (options.updating == Updating::bayesian) {
    scatter_ = misfit.scatter;
    return;
  }
  dynamics_ = std::make_unique<CrackDynamics>(model, Misfit{}.correction, shortest,
                                              CrackDynamics::Jumps::first_alone);
  update([&](RandomStream& random) {
    return update_forced_jump(*dynamics_, evidence_, effort.particles, random);
  });
}

CrackState Forecast::begin_future(const Posterior& posterior, std::size_t particle,
                                  RandomStream& random) const {
  CrackState future = posterior.states[particle];
  const double centre = future.length;
  // The part has not failed, so lengths past the critical one are drawn again, within reason.
  future.length = evidence_.last().length;
  for (int attempt = 0; attempt < 10 && !surprise_; ++attempt) {
    const double length = centre + posterior.length_sd * random.normal();
    if (length >= dynamics_->model().critical_length) continue;
    future.length = length;
    break;
  }
  dynamics_->renew(future, random);
  if (surprise_) future.stretch *= std::exp(surprise_->widening * random.normal());
  return future;
}

double Forecast::cycles_to(double length, CrackState& future, RandomStream& random) const {
  const auto [cycles, spread] = dynamics_->grow_to(future, length, random);
  return future.stretch * random.lognormal(cycles, scatter_ * scatter_ * spread);
}

ReplicatedSample Forecast::remaining_lives(std::size_t futures, const Control& control) const {
  std::vector<std::vector<double>> replicates(posteriors_.size());
  parallel_in_rounds(control, "predicting", replicates.size(), [&](std::size_t replicate) {
    RandomStream random(seed_, RandomStream::lives, replicate);
    const Posterior& posterior = posteriors_[replicate];
    std::vector<double>& lives = replicates[replicate];
    lives.resize(futures * posterior.states.size());
    for (std::size_t i = 0; i < lives.size(); ++i) {
      throw_if_stopped(control);
      CrackState future = begin_future(posterior, i / futures, random);
      lives[i] = pooled(cycles_to(dynamics_->model().critical_length, future, random));
    }
    std::ranges::sort(lives);
  });
  return ReplicatedSample(std::move(replicates));
}

/// The two have seen much the same, so their logarithmic pool has weights that add up to 1.
void Forecast::pool(const Misfit& misfit, std::span<const Reading> readings,
                    const PredictionOptions& options, const Control& control) {
  const std::optional<Gaussian> line = log_remaining_life(dynamics_->model(), misfit, readings);
  if (!line || surprise_ || options.updating != Updating::bayesian ||
      evidence_.last() != readings.back())
    return;
  const ReplicatedSample own = remaining_lives(1, control);
  const auto log_at = [&](double z) { return std::log(own.quantile(normal_upper_tail(-z)).value); };
  const double centre = log_at(0), spread = (log_at(1) - log_at(-1)) / 2, gap = line->mean - centre;
  if (!(spread > 0) || !(std::abs(gap) < widest_gap * std::hypot(spread, line->sd))) return;
  const double ratio = std::pow(spread / line->sd, 2), weight = ratio / (1 + ratio);
  power_ = 1 / std::sqrt(1 - weight + weight * ratio);
  factor_ = std::exp(centre * (1 - power_) + weight * gap);
}

Bundle Forecast::bundle(std::vector<double> lengths, std::size_t curves) const {
  RandomStream random(seed_, RandomStream::bundle);
  Bundle bundle{std::move(lengths), std::vector<std::vector<double>>(curves)};
  for (std::size_t curve = 0; curve < curves; ++curve) {
    const Posterior& posterior = posteriors_[curve % posteriors_.size()];
    const double particle = random.uniform() * static_cast<double>(posterior.states.size());
    CrackState future = begin_future(posterior, static_cast<std::size_t>(particle), random);
    double cycles = 0;
    for (const double length : bundle.lengths)
      bundle.cycles[curve].push_back(cycles += cycles_to(length, future, random));
    const double stretch = cycles > 0 ? pooled(cycles) / cycles : 1;
    for (double& own : bundle.cycles[curve]) own = evidence_.last().cycles + stretch * own;
  }
  return bundle;
}

}  // namespace patina::detail

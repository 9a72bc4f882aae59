#include "host/engine/numerics.hpp"

#include <algorithm>
#include <cmath>

namespace patina::detail {
namespace {

/// The pairs are a sample, and their reference has an error of its own.
constexpr double caution = 2;

/// Two integrations may agree by chance, so no error counts as less than so many tolerances.
constexpr double least_tolerances = 4;

/// An error in a probe moves a rare probability by a few times as much, but that is known far less
/// well than a mean.
constexpr double unseen_leeway = 10;

void widen(Estimate& estimate, double bias) { estimate.error = std::hypot(estimate.error, bias); }

void widen(std::optional<Estimate>& estimate, double bias) {
  if (estimate) widen(*estimate, bias);
}

void widen_curve(const PathDifferences& found, double relative, const Output& output,
                 std::vector<CurvePoint>& curve) {
  for (CurvePoint& point : curve) {
    if (auto& life = point.mean_residual_life) widen(life, relative * (point.time + life->value));
    const auto place = static_cast<std::size_t>(std::ranges::lower_bound(output.times, point.time) -
                                                output.times.begin());
    if (place >= found.probabilities.size()) continue;
    const double bias = std::min(caution * found.probabilities[place], 1.0);
    widen(point.failure_probability, bias);
    if (auto& interval = point.interval)
      interval = {std::max(interval->lower - bias, 0.0), std::min(interval->upper + bias, 1.0)};
  }
}

}  // namespace

double PathDifferences::in_standard_errors(double paths, double least) const {
  const double root = std::sqrt(paths);
  double worst = std::max({relative_time / std::max(variation / root, least), 2 * crossed * root,
                           unseen * root / unseen_leeway});
  for (const auto& [gap, sd, scale] : states) {
    if (gap > 0) worst = std::max(worst, gap / std::max(sd / root, least * scale));
  }
  return worst;
}

Numerics choose_numerics(const StudyData& study, const SimulationOptions& options,
                         const Control& control, double tolerance) {
  if (const auto* const model = study.view<NumericsView>())
    return model->choose_numerics(study.output, options, control, tolerance);
  return {{options.precision == Precision::float64 ? Precision::float64 : Precision::float32}};
}

StudyData with_arithmetic(StudyData study, const Arithmetic& arithmetic) {
  const auto* const model = study.view<NumericsView>();
  if (model != nullptr && arithmetic.tolerance > 0)
    study.model = model->with_tolerance(arithmetic.tolerance);
  return study;
}

void Numerics::add_to(Result& result, const Output& output) const {
  result.warnings.insert(result.warnings.end(), warnings.begin(), warnings.end());
  if (!differences) return;
  const PathDifferences& found = *differences;
  const double unmeasured = found.rounding + least_tolerances * arithmetic.tolerance;
  const double relative = caution * found.relative_time + unmeasured;
  if (auto& sampling = result.sampling) {
    if (arithmetic.tolerance > 0) sampling->tolerance = arithmetic.tolerance;
    if (found.pairs > 0) sampling->relative_bias = relative;
    sampling->arithmetic = reason;
  }

  if (const auto& mean = result.mean_exit_time) {
    const double failed = 1 - result.censored_share.value_or(Estimate{}).value;
    const double shift = caution * found.time + unmeasured * failed * mean->value;
    widen(result.second_moment, 2 * shift * mean->value);
    widen(result.sd_exit_time, shift);
    widen(result.mean_exit_time, shift);
  }
  for (auto& [probability, time] : result.quantiles)
    widen(time, relative * time.value_or(Estimate{}).value);
  widen_curve(found, relative, output, result.curve);
  for (auto& [mode, share] : result.failure_modes) widen(share, found.crossed);

  for (std::size_t slot = 0; slot < std::min(result.states.size(), found.states.size()); ++slot) {
    const auto& [gap, sd, scale] = found.states[slot];
    StateSummary& state = result.states[slot];
    const double size = std::abs(state.mean.value_or(Estimate{}).value);
    const double bias =
        caution * gap + least_tolerances * arithmetic.tolerance * std::min(size, scale);
    widen(state.mean, bias);
    widen(state.sd, bias);
    for (StateQuantile& quantile : state.quantiles) widen(quantile.value, bias);
  }
}

}  // namespace patina::detail

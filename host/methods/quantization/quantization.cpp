#include "host/methods/quantization/quantization.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "host/base/control.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/quantization/quantized_chain.hpp"
#include "host/study/workings.hpp"

namespace patina::detail {
namespace {

using quantization::ExitLaw;
using quantization::Moments;
using quantization::QuantizedChain;

constexpr double forever = std::numeric_limits<double>::infinity();

// The error is this many times the change from grids of a quarter the size, plus this many
// standard errors of the sample of chains.
constexpr double grid_errors = 2;
constexpr double sampling_errors = 4;

struct ChainPlan {
  std::size_t chains;
  std::uint32_t jumps_per_layer;
};

/// 500 chains a point, and up to 2,000 of short ones. Very long chains are fewer. Long ones have a
/// grid only at every so many jumps, since each grid adds to the error.
ChainPlan plan_for(int points, double typical_length) {
  constexpr double typical_layers = 16;
  const double chains_per_point =
      std::min(std::clamp(5000 / typical_length, 500.0, 2000.0), 1e5 / typical_length);
  return {static_cast<std::size_t>(std::clamp(points * chains_per_point, 1e3, 2e6)),
          static_cast<std::uint32_t>(std::ceil(typical_length / typical_layers))};
}

/// Follows the ages of the sampled chains, to find the range of their lives.
class Ages {
 public:
  explicit Ages(std::size_t chains) : live_(chains) {}

  void add(const ChainLayer& layer) {
    std::size_t alive = 0;
    for (std::size_t row = 0; row < layer.size(); ++row) {
      const double age = live_[row] + layer.stay(row);
      oldest_ = std::max(oldest_, age);
      if (layer.modes[row] == ChainLayer::failed) {
        shortest_life_ = std::min(shortest_life_, age);
        if (age == 0) ++failed_at_once_;
      } else {
        live_[alive++] = age;
      }
    }
    live_.resize(alive);
  }

  std::size_t alive_within(double horizon) const {
    return static_cast<std::size_t>(
        std::ranges::count_if(live_, [&](double age) { return age <= horizon; }));
  }

  double shortest_life() const { return shortest_life_; }
  std::size_t failed_at_once() const { return failed_at_once_; }
  double oldest() const { return oldest_; }

 private:
  std::vector<double> live_;
  double shortest_life_ = forever;
  double oldest_ = 0;
  std::size_t failed_at_once_ = 0;
};

/// A stay far beyond the horizon is as good as any other, and would only waste grid points.
void cap_stays(ChainLayer& layer, double longest) {
  for (std::size_t i = layer.dimension - 1; i < layer.points.size(); i += layer.dimension) {
    layer.points[i] = std::min(layer.points[i], longest);
  }
}

struct Solution {
  ExitLaw law;
  Moments moments;
  Interval lives;  ///< the range of the sampled chains' own

  double second_moment() const { return moments.variance + moments.mean * moments.mean; }
};

Solution solve(const QuantizedChain& chain, const Ages& ages, double horizon,
               const Control& control) {
  const double end = 2 * std::min(ages.oldest(), horizon);
  const ExitLaw law(chain, std::clamp(ages.shortest_life(), 1e-6 * end, end / 8), end, control);
  if (ages.oldest() <= horizon)
    return {law, exit_moments(chain), {ages.shortest_life(), ages.oldest()}};
  const double mean = law.moment(1, 0, horizon);
  return {law, {mean, law.moment(2, mean, horizon)}, {ages.shortest_life(), forever}};
}

/// Turns two solutions from the same chains into estimates.
class GridEstimator {
 public:
  GridEstimator(Solution fine, Solution coarse, std::size_t chains, int points)
      : fine_(std::move(fine)),
        coarse_(std::move(coarse)),
        chains_(static_cast<double>(chains)),
        rarest_(1.0 / points / points) {}

  Estimate failed_by(double time) const {
    double change = 0;  // two curves can cross by chance, so it is taken over a window
    for (const double factor : {0.97, 0.99, 1.0, 1.01, 1.03}) {
      change = std::max(change, std::abs(fine_.law.failed_by(factor * time) -
                                         coarse_.law.failed_by(factor * time)));
    }
    const double p = fine_.law.failed_by(time);
    change = std::max(change, std::abs(failed_if_narrower(time) - p) / grid_errors);
    change = std::max(change, (fine_.law.unresolved_at(time) + rarest_) / grid_errors);
    // What lies beyond all the sampled lives was put there by the grids.
    if (time < fine_.lives.lower) change = std::max(change, p / grid_errors);
    if (time > fine_.lives.upper) change = std::max(change, (1 - p) / grid_errors);
    return estimate(p, change, p * (1 - p) + 6 / chains_);
  }

  /// The share of the variance that the grids may have added, at most 1.
  double blur() const {
    const double added = grid_errors * (coarse_.moments.variance - fine_.moments.variance);
    return added > 0 ? std::min(added / fine_.moments.variance, 1.0) : 0;
  }

  void add_moments(double horizon, Result& result) const {
    const double mean = fine_.moments.mean, variance = fine_.moments.variance;
    const auto central = [&](int power) { return fine_.law.moment(power, mean, horizon); };
    const double sd = std::sqrt(variance);
    const double spread = std::max(central(4) - central(2) * central(2), 0.0);
    // A life too rare for the chains to show could move the mean by this much.
    const double unseen = mean * mean / chains_;
    result.mean_exit_time = estimate(mean, mean - coarse_.moments.mean, variance + unseen);
    result.sd_exit_time = estimate(sd, sd - std::sqrt(coarse_.moments.variance),
                                   spread > 0 ? spread / central(2) / 4 : 0);
    result.second_moment =
        estimate(fine_.second_moment(), fine_.second_moment() - coarse_.second_moment(),
                 spread + 4 * mean * (central(3) + mean * (central(2) + unseen)));
  }

 private:
  /// Where grids blur a narrow law, the curve is far off and yet changes little with their size.
  /// This shrinks the law about its mean, to take the blur out.
  double failed_if_narrower(double time) const {
    const double mean = fine_.moments.mean;
    return fine_.law.failed_by(mean + (time - mean) / std::sqrt(std::max(1 - blur(), 1e-12)));
  }

  Estimate estimate(double value, double change, double variance) const {
    return {value, grid_errors * std::abs(change) +
                       sampling_errors * std::sqrt(std::max(variance, 0.0) / chains_)};
  }

  Solution fine_;
  Solution coarse_;
  double chains_;
  double rarest_;  ///< a rarer life may have no point of its own in either grid
};

}  // namespace

void check(const QuantizationOptions& options) {
  if (options.points < 4 || options.points > 20'000) {
    throw InputError("the number of points must lie between 4 and 20,000");
  }
}

Result run_quantization(JumpChains& chains, const Output& output,
                        const QuantizationOptions& options, const Control& control,
                        const quantization::Projector& projector) {
  check(options);
  const Stopwatch stopwatch;
  const double horizon = output.horizon.value_or(forever);
  const ChainPlan plan = plan_for(options.points, chains.typical_length());
  Result result;
  result.method = "quantization";
  result.backend = "host";
  result.horizon = output.horizon;

  QuantizedChain fine(static_cast<std::size_t>(options.points), projector);
  QuantizedChain coarse(fine.points() / 4, projector);
  Ages ages(plan.chains);
  std::size_t unfinished = plan.chains;
  for (ChainLayer layer = chains.start(plan.chains, options.seed); layer.size() > 0;
       layer = chains.advance(plan.jumps_per_layer)) {
    cap_stays(layer, 2 * horizon);
    fine.add(layer, control);
    coarse.add(layer, control);
    ages.add(layer);
    unfinished = ages.alive_within(horizon);
    if (unfinished == 0) break;
    report_progress(control, result.method,
                    0.9 * (1 - static_cast<double>(unfinished) / static_cast<double>(plan.chains)));
  }
  if (unfinished > 0) {
    result.converged = false;
    result.warnings.push_back(
        fmt::format("{} of {} chains were stopped at the limit on stays, and count as not failed. "
                    "Set output.horizon to end them sooner.",
                    unfinished, plan.chains));
  }

  if (ages.oldest() == 0) {
    throw InputError(
        "every sampled path fails at time 0, so there is nothing to quantize. Check the initial "
        "state against the conditions of failure.");
  }

  const Solution solution = solve(fine, ages, horizon, control);
  const Solution rougher = solve(coarse, ages, horizon, control);
  const GridEstimator estimator(solution, rougher, plan.chains, options.points);
  estimator.add_moments(horizon, result);
  for (const double time : output.times) result.curve.push_back({time, estimator.failed_by(time)});
  if (!output.times.empty() && output.times.front() == 0 && ages.failed_at_once() > 0) {
    const auto [share, error] =
        share_of(ages.failed_at_once(), plan.chains);  // the lattice has no time before 0
    result.curve.front().failure_probability = {share, sampling_errors * error};
  }
  if (output.horizon) {
    const Estimate failed = estimator.failed_by(horizon);
    result.censored_share = {1 - failed.value, failed.error};
  }
  if (estimator.blur() > 0.5 && solution.moments.variance > 1e-12 * solution.second_moment()) {
    result.warnings.emplace_back(
        "the grids are too coarse for the spread of the exit time, so the curve and the sd are "
        "rough, as their errors say. Raise --points.");
  }
  result.sizes = {{"points", fine.points()},
                  {"chains", plan.chains},
                  {"grids", fine.layers().size()},
                  {"jumps_per_grid", plan.jumps_per_layer}};
  const auto curve_at = [estimator](std::span<const double> times) {
    std::vector<CurvePoint> curve;
    curve.reserve(times.size());
    for (const double time : times) {
      if (time > 0) curve.push_back({time, estimator.failed_by(time)});
    }
    return curve;
  };
  result.workings = std::make_shared<Workings>(
      Workings{curve_at, {{coarse.points(), Estimate{rougher.moments.mean, NAN}}}});
  result.seed = options.seed;
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace patina::detail

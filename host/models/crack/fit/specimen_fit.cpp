// Least squares on the lengths of one specimen. No other specimen has any part in it.
#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "host/math/least_squares.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/crack/fit/calibration.hpp"
#include "host/models/crack/readings/readings.hpp"

namespace patina::detail {
namespace {

/// The places of the parameters. m and ln C are almost collinear, so the search is over m and the
/// log speed at a length within the readings.
enum ParameterPlace : std::size_t { first_m, first_speed, log_change, second_m, second_speed };

constexpr int restarts = 16;
constexpr Interval exponents{0, 12};
constexpr double log_speed_reach = 12;

/// A regime has at least these readings and this share of the log lengths, or a kink at the end
/// of a curve would pass for a law.
constexpr std::size_t least_readings = 3;
constexpr double least_share = 0.05;

/// Residuals below this share of the length are rounding.
constexpr double resolution = 1e-5;

Reading start_of(const Specimen& specimen, std::optional<double> initial_length) {
  return initial_length ? Reading{0, *initial_length} : specimen.readings.front();
}

class CurveProblem {
 public:
  CurveProblem(const Specimen& specimen, const CrackedPlate& plate, const Reading& start)
      : start_(start),
        readings_(specimen.readings),
        longest_(longest_of(readings_)),
        grid_(plate, {0.9 * std::min(start.length, shortest_of(readings_)),
                      std::min(1.25 * longest_, (longest_ + plate.width / 2) / 2)}),
        early_(log_intensity(plate, std::exp(log_length_at(0.25)))),
        late_(log_intensity(plate, std::exp(log_length_at(0.75)))) {}

  TwoRegimes regimes(const Parameters& x) const {
    const ParisLaw first{x[first_m], x[first_speed] - x[first_m] * early_};
    if (x.size() <= log_change) return {start_, first};
    return {start_,
            first,
            std::exp(x[log_change]),
            {x[second_m], x[second_speed] - x[second_m] * late_}};
  }

  FittedCurve curve(const Parameters& x) const { return {grid_, regimes(x)}; }

  LeastSquares within(std::vector<Interval> bounds = {}) const {
    return {[this](const Parameters& x) { return residuals(x); }, std::move(bounds)};
  }

  Parameters best_near(const Parameters& x) const {
    if (x.size() <= log_change) return within({exponents, around(x[first_speed])}).minimise(x);
    return within({exponents, around(x[first_speed]), changes_, exponents, around(x[second_speed])})
        .minimise(x);
  }

  /// A second regime must pay for its three parameters, by Schwarz's criterion.
  Parameters best() const {
    const Parameters one = best_of_one_regime();
    const Parameters two = best_of_two_regimes(one);
    const auto n = static_cast<double>(readings_.size());
    const auto misfit = [&](const Parameters& x) {
      return within().mean_square(x) + std::pow(resolution * longest_, 2);
    };
    return n * std::log(misfit(one) / misfit(two)) > 3 * std::log(n) ? two : one;
  }

 private:
  double log_length_at(double share) const {
    return std::lerp(std::log(start_.length), std::log(longest_), share);
  }

  std::vector<double> residuals(const Parameters& x) const {
    const FittedCurve fitted = curve(x);
    std::vector<double> values;
    values.reserve(readings_.size());
    for (const Reading& reading : readings_.subspan(readings_.front() == start_ ? 1 : 0)) {
      values.push_back(reading.length - fitted.length_at(reading.cycles));
    }
    return values;
  }

  static Interval around(double log_speed) {
    return {log_speed - log_speed_reach, log_speed + log_speed_reach};
  }

  /// Empty if two regimes do not both have room.
  Interval log_change_lengths() const {
    if (readings_.size() <= 2 * least_readings) return {};
    std::vector<double> lengths;
    for (const Reading& reading : readings_) lengths.push_back(std::log(reading.length));
    std::ranges::sort(lengths);
    return {std::max(lengths[least_readings - 1], log_length_at(least_share)),
            std::min(lengths[lengths.size() - least_readings], log_length_at(1 - least_share))};
  }

  Parameters best_of_one_regime() const {
    // From the law with m = 3 that joins the first and the last reading.
    const Reading& last = readings_.back();
    return best_near({3, std::log((curve({3, 0}).cycles_at(last.length) - start_.cycles) /
                                  (last.cycles - start_.cycles))});
  }

  Parameters best_of_two_regimes(const Parameters& one) const {
    const double late_speed = one[first_speed] + one[first_m] * (late_ - early_);
    Parameters best = one;
    for (int i = 0; i < restarts && changes_.lower < changes_.upper; ++i) {
      const double guess = std::lerp(changes_.lower, changes_.upper, (i + 0.5) / restarts);
      const Parameters found =
          best_near({one[first_m], one[first_speed], guess, one[first_m], late_speed});
      if (within().mean_square(found) < within().mean_square(best)) best = found;
    }
    return best;
  }

  Reading start_;
  std::span<const Reading> readings_;
  double longest_;
  LengthGrid grid_;
  double early_, late_;  ///< the log intensities at which the two speeds are taken
  Interval changes_ = log_change_lengths();
};

void add_estimates(const CurveProblem& problem, const Parameters& best, SpecimenFit& summary) {
  const ParameterErrors errors(problem.within(), best);
  const auto regime = [&](ParisLaw TwoRegimes::*law) {
    return Regime{errors.of([&](const Parameters& x) { return (problem.regimes(x).*law).m; }),
                  errors.of([&](const Parameters& x) { return (problem.regimes(x).*law).ln_c; })};
  };
  summary.first = regime(&TwoRegimes::first);
  if (!problem.regimes(best).changes()) return;
  const auto length = [&](const Parameters& x) { return problem.regimes(x).change_length; };
  summary.change = {
      errors.of([&](const Parameters& x) { return problem.curve(x).cycles_at(length(x)); }),
      errors.of(length), regime(&TwoRegimes::second)};
}

/// The curve is pinned to the first reading, so that reading's error shifts every estimate. Returns
/// the fit with that reading shorter by `error`.
SpecimenFit with_shifted_start(Specimen specimen, const CrackedPlate& plate, const Parameters& best,
                               double error) {
  specimen.readings.front().length -= std::min(error, specimen.readings.front().length / 2);
  const CurveProblem problem(specimen, plate, specimen.readings.front());
  SpecimenFit summary;
  add_estimates(problem, problem.best_near(best), summary);
  return summary;
}

void widen_errors(SpecimenFit& summary, const SpecimenFit& shifted) {
  const auto widen = [](Estimate& own, const Estimate& other) {
    own.error = std::hypot(own.error, other.value - own.value);
  };
  widen(summary.first.m, shifted.first.m);
  widen(summary.first.ln_c, shifted.first.ln_c);
  if (!summary.change || !shifted.change) return;
  widen(summary.change->cycles, shifted.change->cycles);
  widen(summary.change->length, shifted.change->length);
  widen(summary.change->second.m, shifted.change->second.m);
  widen(summary.change->second.ln_c, shifted.change->second.ln_c);
}

}  // namespace

bool can_be_fitted(const Specimen& specimen, std::optional<double> initial_length) {
  std::set<double> counts;
  for (const Reading& reading : specimen.readings) counts.insert(reading.cycles);
  return counts.size() >= 3 &&
         specimen.readings.back().length > start_of(specimen, initial_length).length;
}

FittedSpecimen fit_specimen(const Specimen& specimen, const CrackedPlate& plate,
                            std::optional<double> initial_length) {
  const CurveProblem problem(specimen, plate, start_of(specimen, initial_length));
  const Parameters best = problem.best();
  FittedSpecimen fitted{
      specimen.readings, problem.regimes(best), {specimen.name, specimen.readings.size()}};
  add_estimates(problem, best, fitted.summary);

  const std::vector<double> residuals = problem.within().residuals(best);
  double squares = 0, steps = 0, previous = 0;
  for (const double residual : residuals) {
    squares += residual * residual;
    steps += std::pow(residual - std::exchange(previous, residual), 2);
  }
  fitted.summary.rms_residual = std::sqrt(squares / static_cast<double>(specimen.readings.size()));
  const auto freedom =
      static_cast<double>(std::max<std::size_t>(residuals.size() - best.size(), 1));
  fitted.roughness =
      std::max(std::sqrt(steps / (2 * freedom)), resolution * longest_of(specimen.readings));
  if (!initial_length)
    widen_errors(fitted.summary, with_shifted_start(specimen, plate, best, fitted.roughness));
  return fitted;
}

}  // namespace patina::detail

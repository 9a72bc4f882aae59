#include "host/calibration/misfit.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <limits>

#include "host/calibration/jump_rules.hpp"
#include "host/common/moments.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_bands = 32;
constexpr std::size_t readings_per_band = 4;
constexpr Interval correction_range{0.5, 2};

/// The work of tuning grows with the square of this.
constexpr std::size_t most_specimens_tuned_on = 100;

struct Band {
  double from, to;
  double factor = 1;

  double width() const { return to - from; }

  template <class Curve>
  double cycles_of(const Curve& curve) const {
    return curve.cycles_at(to) - curve.cycles_at(from);
  }
};

/// The mean ratio of measured to fitted cycles, drawn towards 1 as far as noise may explain it.
double correction_in(const Band& band, std::span<const MeasuredCurve> curves) {
  std::vector<double> excesses;
  for (const MeasuredCurve& curve : curves) {
    if (curve.covers(band.from, band.to))
      excesses.push_back(band.cycles_of(curve) / band.cycles_of(curve.fitted()) - 1);
  }
  if (excesses.size() < 3) return 1;
  const auto [excess, error] = mean_of(excesses);
  if (!(std::abs(excess) > error)) return 1;
  return std::clamp(1 + excess - error * error / excess, correction_range.lower,
                    correction_range.upper);
}

/// One specimen's fit as a forecast of another that is partly seen. Both are at a scatter of 1.
struct Analogue {
  double misfit = 0;  ///< the squared errors of the growth that was seen, over their variances
  double miss = 0;    ///< the same of the remaining cycles
  double log_variance = 0;  ///< of the remaining cycles
};

using Trial = std::vector<Analogue>;

/// Forecasts of specimen `own` by each of the others, after each of the first half of its bands.
void add_trials(std::span<const Band> bands, std::span<const MeasuredCurve> curves, std::size_t own,
                const std::vector<std::vector<double>>& expected, std::vector<Trial>& trials) {
  std::vector<std::size_t> covered;
  std::vector<double> measured;
  for (const Band& band : bands) {
    if (curves[own].covers(band.from, band.to)) covered.push_back(measured.size());
    measured.push_back(band.cycles_of(curves[own]));
  }
  for (std::size_t seen = 1; 2 * seen <= covered.size(); ++seen) {
    Trial& trial = trials.emplace_back();
    for (std::size_t other = 0; other < curves.size(); ++other) {
      if (other == own) continue;
      double misfit = 0, gap = 0, variance = 0;
      for (const std::size_t band : std::span(covered).first(seen)) {
        const double excess = measured[band] / expected[other][band] - 1;
        misfit += bands[band].width() * excess * excess;
      }
      for (const std::size_t band : std::span(covered).subspan(seen)) {
        gap += measured[band] - expected[other][band];
        variance += expected[other][band] * expected[other][band] / bands[band].width();
      }
      trial.push_back({misfit, gap * gap / variance, std::log(variance)});
    }
  }
}

template <class Exponent>
double log_sum_exp(const Trial& trial, Exponent exponent) {
  double largest = -std::numeric_limits<double>::infinity(), sum = 0;
  for (const Analogue& analogue : trial) largest = std::max(largest, exponent(analogue));
  for (const Analogue& analogue : trial) sum += std::exp(exponent(analogue) - largest);
  return largest + std::log(sum);
}

/// Minus the log density, but for a constant, that the forecasts give to what came.
double log_loss(const std::vector<Trial>& trials, double log_scatter) {
  const double precision = std::exp(-2 * log_scatter);
  double loss = 0;
  for (const Trial& trial : trials) {
    loss += log_scatter +
            log_sum_exp(trial, [&](const Analogue& a) { return -precision * a.misfit / 2; }) -
            log_sum_exp(trial, [&](const Analogue& a) {
              return -(precision * (a.misfit + a.miss) + a.log_variance) / 2;
            });
  }
  return loss;
}

/// The scatter with which the specimens best predict one another.
double tuned_scatter(std::span<const Band> bands, std::span<const MeasuredCurve> curves) {
  if (curves.size() < 2) return 0;
  std::vector<std::vector<double>> expected;
  for (const MeasuredCurve& curve : curves) {
    expected.emplace_back();
    for (const Band& band : bands)
      expected.back().push_back(band.factor * band.cycles_of(curve.fitted()));
  }
  std::vector<Trial> trials;
  for (std::size_t own = 0; own < curves.size(); ++own)
    add_trials(bands, curves, own, expected, trials);
  if (trials.empty()) return 0;

  // At the upper end, the sd of the whole growth is as large as that growth.
  const double upper = std::log(bands.back().to - bands.front().from) / 2;
  constexpr int bits = 8;
  return std::exp(boost::math::tools::brent_find_minima(
                      [&](double x) { return log_loss(trials, x); }, upper - 8, upper, bits)
                      .first);
}

}  // namespace

Misfit estimate_misfit(const CrackSpec& model, std::span<const FittedSpecimen> specimens,
                       std::span<const MeasuredCurve> curves) {
  std::size_t readings = 0;
  double noise = 0;
  for (const FittedSpecimen& specimen : specimens) {
    readings += specimen.readings.size();
    noise += specimen.roughness * specimen.roughness;
  }
  Misfit misfit{std::sqrt(noise / static_cast<double>(specimens.size()))};

  const std::size_t count = readings / specimens.size() / readings_per_band;
  const std::vector<double> edges =
      band_edges(model, std::clamp<std::size_t>(count, 8, most_bands));
  std::vector<Band> bands;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    Band& band = bands.emplace_back(Band{edges[i - 1], edges[i]});
    band.factor = correction_in(band, curves);
    misfit.correction.push_back({(band.from + band.to) / 2, band.factor});
  }
  misfit.scatter =
      tuned_scatter(bands, curves.first(std::min(curves.size(), most_specimens_tuned_on)));
  return misfit;
}

}  // namespace patina::detail

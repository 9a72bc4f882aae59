// Measures how specimens stray from two regimes, so that predictions can allow for it.
#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <limits>

#include "host/models/crack/crack_spec.hpp"
#include "host/models/crack/fit/calibration.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t most_bands = 32;
constexpr std::size_t readings_per_band = 4;

/// The work of tuning grows with the square of this.
constexpr std::size_t most_specimens_tuned_on = 100;

/// A greater correction would mean that the model is of no use.
double bounded(double factor) { return std::clamp(factor, 0.5, 2.0); }

struct LengthBand {
  double from, to;
  double factor = 1;

  double width() const { return to - from; }

  template <class Curve>
  double cycles_of(const Curve& curve) const {
    return curve.cycles_at(to) - curve.cycles_at(from);
  }
};

/// Measured over fitted cycles, if a few specimens cover the band.
double correction_in(const LengthBand& band, std::span<const MeasuredCurve> curves) {
  double measured = 0, fitted = 0, count = 0;
  for (const MeasuredCurve& curve : curves) {
    if (!curve.covers(band.from, band.to)) continue;
    measured += band.cycles_of(curve);
    fitted += band.cycles_of(curve.fitted());
    ++count;
  }
  return count < 3 ? 1 : bounded(measured / fitted);
}

/// The mean cycles that the model takes in each band. Jumps are put at the middles of short steps.
std::vector<double> mean_cycles_of(const CrackSpec& model, std::span<const LengthBand> bands) {
  constexpr int steps = 8;
  std::vector<double> shares, means;
  const double total = total_weight(model.initial_law());
  for (const CrackMode& mode : model.modes) shares.push_back(mode.initial / total);
  for (const LengthBand& band : bands) {
    double& mean = means.emplace_back();
    for (int step = 0; step < steps; ++step) {
      const double length = std::lerp(band.from, band.to, (step + 0.5) / steps);
      const double intensity = log_intensity(model.plate, length);
      const auto cycles = [&](std::size_t mode) {
        return slowness(model.modes[mode].law, intensity) * band.width() / steps;
      };
      const std::vector<double> before = shares;
      for (std::size_t mode = 0; mode < shares.size(); ++mode) {
        const JumpRule& rule = model.modes[mode].rule_at(length);
        const double leaving = -before[mode] * std::expm1(-rule.rate * cycles(mode));
        shares[mode] -= leaving;
        for (const auto& [next, weight] : rule.to)
          shares[next] += leaving * weight / total_weight(rule.to);
      }
      for (std::size_t mode = 0; mode < shares.size(); ++mode)
        mean += (before[mode] + shares[mode]) / 2 * cycles(mode);
    }
  }
  return means;
}

/// One specimen's fit as a forecast of another that is partly seen. Both are at a scatter of 1.
struct Analogue {
  double misfit = 0;  ///< the squared errors of the growth that was seen, over their variances
  double miss = 0;    ///< the same of the remaining cycles
  double log_variance = 0;  ///< of the remaining cycles
};

using Analogues = std::vector<Analogue>;

/// Forecasts of specimen `own` by each of the others, after each of the first half of its bands.
void add_trials(std::span<const LengthBand> bands, std::span<const MeasuredCurve> curves,
                std::size_t own, const std::vector<std::vector<double>>& expected,
                std::vector<Analogues>& trials) {
  std::vector<std::size_t> covered;
  std::vector<double> measured;
  for (const LengthBand& band : bands) {
    if (curves[own].covers(band.from, band.to)) covered.push_back(measured.size());
    measured.push_back(band.cycles_of(curves[own]));
  }
  for (std::size_t seen = 1; 2 * seen <= covered.size(); ++seen) {
    Analogues& trial = trials.emplace_back();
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
double log_sum_exp(const Analogues& trial, Exponent exponent) {
  double largest = -std::numeric_limits<double>::infinity(), sum = 0;
  for (const Analogue& analogue : trial) largest = std::max(largest, exponent(analogue));
  for (const Analogue& analogue : trial) sum += std::exp(exponent(analogue) - largest);
  return largest + std::log(sum);
}

/// Minus the log density, but for a constant, that the forecasts give to what came.
double log_loss(const std::vector<Analogues>& trials, double log_scatter) {
  const double precision = std::exp(-2 * log_scatter);
  double loss = 0;
  for (const Analogues& trial : trials) {
    loss += log_scatter +
            log_sum_exp(trial, [&](const Analogue& a) { return -precision * a.misfit / 2; }) -
            log_sum_exp(trial, [&](const Analogue& a) {
              return -(precision * (a.misfit + a.miss) + a.log_variance) / 2;
            });
  }
  return loss;
}

/// The scatter with which the specimens best predict one another.
double tuned_scatter(std::span<const LengthBand> bands, std::span<const MeasuredCurve> curves) {
  if (curves.size() < 2) return 0;
  std::vector<std::vector<double>> expected;
  for (const MeasuredCurve& curve : curves) {
    expected.emplace_back();
    for (const LengthBand& band : bands)
      expected.back().push_back(band.factor * band.cycles_of(curve.fitted()));
  }
  std::vector<Analogues> trials;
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
  std::vector<LengthBand> bands;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    LengthBand& band = bands.emplace_back(LengthBand{edges[i - 1], edges[i]});
    band.factor = correction_in(band, curves);
  }
  const std::vector<double> modelled = mean_cycles_of(model, bands);
  for (std::size_t i = 0; i < bands.size(); ++i) {
    double fitted = 0;
    for (const MeasuredCurve& curve : curves)
      fitted += bands[i].cycles_of(curve.fitted()) / static_cast<double>(curves.size());
    const double factor = bands[i].factor * fitted / modelled[i];
    misfit.correction.push_back({(bands[i].from + bands[i].to) / 2, bounded(factor)});
  }
  misfit.scatter =
      tuned_scatter(bands, curves.first(std::min(curves.size(), most_specimens_tuned_on)));
  return misfit;
}

}  // namespace patina::detail

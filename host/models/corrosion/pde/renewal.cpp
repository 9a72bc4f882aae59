// The unprotected states under the per-stay clock. Every stay starts afresh, so following each
// characteristic to its end leaves a renewal equation in the thickness alone.
#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <numbers>

#include "host/base/control.hpp"
#include "host/models/corrosion/pde/scheme.hpp"
#include "host/models/corrosion/pde/schemes.hpp"

namespace patina::detail::pde {
namespace {

using Complex = std::complex<double>;
using Spectrum = std::vector<Complex>;  ///< a value for each discount

/// The discount rates damping + i k spacing, for k below `count`.
struct Discounts {
  double damping = 0;
  double spacing = 0;
  std::size_t count = 1;
  double longest_stay = std::numeric_limits<double>::infinity();  ///< that can matter
};

/// Entry j is the discounted probability that a stay ends with j cells lost, the loss being shared
/// among the nodes around it by interpolation.
class StayKernel {
 public:
  StayKernel(const Environment& environment, double threshold, Resolution resolution,
             const Discounts& discounts, const Control& control)
      : lag_(environment.transition_time),
        jump_rate_(1 / environment.mean_stay),
        discounts_(discounts),
        entries_(static_cast<std::size_t>(resolution.cells) + 6, Spectrum(discounts.count)) {
    for (const LawNode& rate : law_nodes(environment.rate, resolution.panels)) {
      throw_if_stopped(control);
      add_characteristic(rate.value * resolution.cells / threshold, rate.weight);
    }
  }

  const Spectrum& operator[](std::size_t cells) const { return entries_[cells]; }

 private:
  /// Integrates over the length of the stay, in panels that each lie within a cell.
  void add_characteristic(double cells_per_exposure, double weight) {
    const double last_age = std::min(discounts_.longest_stay, 25 / jump_rate_);
    const double highest_frequency = discounts_.spacing * static_cast<double>(discounts_.count);
    const double widest = 1 / (4 * jump_rate_ + highest_frequency / 2);
    double age = 0;
    for (std::size_t cell = 0; cell + 3 < entries_.size() && age < last_age; ++cell) {
      const double exposure_at_end = static_cast<double>(cell + 1) / cells_per_exposure;
      const double cell_end = exposure_at_end < last_age
                                  ? std::min(clock_at_exposure(lag_, exposure_at_end), last_age)
                                  : last_age;
      while (age < cell_end) {
        const double transient = age < 20 * lag_ ? std::max(age, lag_) / 2 : widest;
        const double end = std::min(cell_end, age + std::min(widest, transient));
        add_panel(cell, cells_per_exposure, age, end - age, weight);
        age = end;
      }
    }
  }

  void add_panel(std::size_t cell, double cells_per_exposure, double start, double width,
                 double weight) {
    std::array<std::array<double, 4>, 3> shares{};
    std::array<Complex, 3> discounted{};
    std::array<Complex, 3> turn{};
    for (std::size_t g = 0; g < gauss_3.size(); ++g) {
      const double age = start + gauss_3[g].value * width;
      const double x = cells_per_exposure * exposure(lag_, age) - static_cast<double>(cell);
      // The first cell has no node behind it, which keeps the system triangular.
      shares[g] = cell > 0 ? cubic_weights(x)
                           : std::array{(x - 1) * (x - 2) / 2, x * (2 - x), x * (x - 1) / 2, 0.0};
      discounted[g] = weight * gauss_3[g].weight * width * jump_rate_ *
                      std::exp(-(jump_rate_ + discounts_.damping) * age);
      turn[g] = std::polar(1.0, -discounts_.spacing * age);
    }
    const std::size_t first = cell > 0 ? cell - 1 : 0;
    for (std::size_t k = 0; k < discounts_.count; ++k) {
      for (std::size_t q = 0; q < 4; ++q) {
        entries_[first + q][k] += shares[0][q] * discounted[0] + shares[1][q] * discounted[1] +
                                  shares[2][q] * discounted[2];
      }
      for (std::size_t g = 0; g < gauss_3.size(); ++g) discounted[g] *= turn[g];
    }
  }

  double lag_;
  double jump_rate_;
  Discounts discounts_;
  std::vector<Spectrum> entries_;
};

/// The discounted remaining life V, by environment and node of thickness lost:
///   V_i(d) = sum over j of K_i(j) (mean_stay_i sound(d + j) + V_(i+1)(d + j)).
/// Stays are exponential, so the time spent at a loss is the mean stay times the chance to end
/// there.
std::vector<std::vector<Spectrum>> discounted_life(const CorrosionSpec& spec, Resolution resolution,
                                                   const Discounts& discounts,
                                                   const Control& control) {
  const std::size_t count = spec.environments.size();
  const auto nodes = static_cast<std::size_t>(resolution.cells) + 2;
  std::vector<StayKernel> kernels;
  kernels.reserve(count);
  for (const Environment& environment : spec.environments) {
    kernels.emplace_back(environment, spec.threshold, resolution, discounts, control);
  }

  std::vector<std::vector<Spectrum>> life(count, std::vector(nodes, Spectrum(discounts.count)));
  std::vector<Complex> unknowns(count);
  std::vector<Complex> gains(count);
  for (std::size_t node = nodes; node-- > 0;) {
    throw_if_stopped(control);
    for (std::size_t i = 0; i < count; ++i) {
      Spectrum& sum = life[i][node];
      for (std::size_t to = node; to < nodes; ++to) {
        const double lived =
            spec.environments[i].mean_stay * sound_share(static_cast<int>(to) - resolution.cells);
        const double solved = to > node ? 1 : 0;  // the node itself is left to the fixed point
        const Spectrum& kernel = kernels[i][to - node];
        const Spectrum& later = life[(i + 1) % count][to];
        for (std::size_t k = 0; k < discounts.count; ++k)
          sum[k] += kernel[k] * (lived + solved * later[k]);
      }
    }
    for (std::size_t k = 0; k < discounts.count; ++k) {
      for (std::size_t i = 0; i < count; ++i) {
        unknowns[i] = life[i][node][k];
        gains[i] = kernels[i][0][k];
      }
      solve_fixed_point(unknowns, gains);
      for (std::size_t i = 0; i < count; ++i) life[i][node][k] = unknowns[i];
    }
  }
  return life;
}

/// A Fourier series of the damped curve, good for times up to a window. Its period is three
/// windows, over which the damping leaves exp(-18) to wrap around.
Discounts discounts_for(double window, int terms) {
  const double period = 3 * window;
  return {18 / period, 2 * std::numbers::pi / period, static_cast<std::size_t>(terms), period};
}

/// The coefficients of the failure curve, filtered so that its kinks do not ring.
Spectrum failure_series(const Spectrum& life, const Discounts& discounts) {
  Spectrum series(life.size());
  for (std::size_t k = 0; k < life.size(); ++k) {
    const auto index = static_cast<double>(k);
    const double filter = std::exp(-25 * std::pow(index / static_cast<double>(life.size()), 8));
    const Complex discount(discounts.damping, discounts.spacing * index);
    series[k] =
        (1.0 / discount - life[k]) * (k == 0 ? 0.5 : filter) * discounts.spacing / std::numbers::pi;
  }
  return series;
}

double sum_series(const Spectrum& series, const Discounts& discounts, double time) {
  const Complex turn = std::polar(1.0, discounts.spacing * time);
  Complex sum = 0;
  for (std::size_t k = series.size(); k-- > 0;) sum = sum * turn + series[k];
  return std::exp(discounts.damping * time) * sum.real();
}

}  // namespace

LifeProfile renewal_life(const CorrosionSpec& spec, Resolution resolution, const Control& control) {
  LifeProfile profile;
  for (const auto& by_node : discounted_life(spec, resolution, {}, control)) {
    profile.emplace_back(static_cast<std::size_t>(resolution.cells));
    for (std::size_t node = 0; node < profile.back().size(); ++node) {
      profile.back()[node] = by_node[node].front().real();
    }
  }
  return profile;
}

std::vector<TimeTable> renewal_curves(const CorrosionSpec& spec, Resolution resolution,
                                      const TimeGrid& grid, double reach, const Control& control) {
  std::vector<TimeTable> curves(spec.environments.size(), {grid, {0}});
  const std::size_t nodes = grid.nodes_to(reach);
  const auto over = [](const TimeTable& curve) { return std::abs(1 - curve.values.back()) < 1e-7; };

  // A series resolves only the later part of its window, so the windows grow by factors of four.
  const double last_window = grid.time(nodes - 1);
  int windows = static_cast<int>(std::max(1.0, std::log(last_window / grid.scale) / std::log(4.0)));
  while (windows-- > 0 && !std::ranges::all_of(curves, over)) {
    const double window = std::ldexp(last_window, -2 * windows);
    const Discounts discounts = discounts_for(window, resolution.steps);
    const auto life = discounted_life(spec, resolution, discounts, control);
    for (std::size_t i = 0; i < curves.size(); ++i) {
      const Spectrum series = failure_series(life[i].front(), discounts);
      std::vector<double>& values = curves[i].values;
      while (grid.time(values.size()) <= window) {
        values.push_back(sum_series(series, discounts, grid.time(values.size())));
      }
    }
  }
  return curves;
}

}  // namespace patina::detail::pde

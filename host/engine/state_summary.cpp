// The law of a state variable at one time, from its tally.
#include <algorithm>
#include <cmath>

#include "host/engine/estimates.hpp"
#include "host/math/statistics.hpp"
#include "kernels/core/math.hpp"

namespace patina::detail {
namespace {

double float_of_rank(std::uint32_t rank) {
  return bit_cast<float>(rank >> 31 != 0 ? rank & 0x7FFF'FFFF : ~rank);
}

/// A bin that is not empty.
struct Heap {
  double count, before;  ///< its values, and those of the lower bins
  double lowest, highest, mean;
  double roughness;  ///< how much its density differs from its neighbours', as a share, at most 1
  double rounding;   ///< of its mean
};

std::vector<Heap> heaps_of(std::span<const StateBin> bins, const StateScale& scale) {
  const auto cell_of = [](std::size_t bin) {
    return bin < StateScale::bins_a_side ? StateScale::bins_a_side - 1 - bin
                                         : bin - StateScale::bins_a_side;
  };
  const auto distance_to = [&](std::size_t cell) {
    const std::size_t near = std::min<std::size_t>(cell, StateScale::near_bins);
    const double octaves =
        std::ldexp(static_cast<double>(near + ((cell - near) << StateScale::far_shift)),
                   int{StateScale::fraction_bits} - mantissa_bits<float>);
    const double whole = std::floor(octaves);
    return (std::ldexp(1 + octaves - whole, static_cast<int>(whole)) - 1) / scale.inverse_unit;
  };
  const auto width_of = [&](std::size_t bin) {
    return distance_to(cell_of(bin) + 1) - distance_to(cell_of(bin));
  };
  const auto density_in = [&](std::size_t bin) {
    return bin < bins.size() ? static_cast<double>(bins[bin].count) / width_of(bin) : 0;
  };

  std::vector<Heap> heaps;
  double before = 0;
  for (std::size_t bin = 0; bin < bins.size(); ++bin) {
    if (bins[bin].count == 0) continue;
    const auto count = static_cast<double>(bins[bin].count);
    const double lowest = float_of_rank(~bins[bin].lowest_flipped),
                 highest = float_of_rank(bins[bin].highest);
    const double share = std::ldexp(static_cast<double>(bins[bin].fractions) / count,
                                    -int{StateScale::fraction_bits});
    const double distance = distance_to(cell_of(bin)) + share * width_of(bin);
    const double mean = scale.centre + (bin < StateScale::bins_a_side ? -distance : distance);
    const double own = density_in(bin);
    const double change =
        std::max(std::abs(density_in(bin - 1) - own), std::abs(density_in(bin + 1) - own));
    heaps.push_back(
        {count, before, lowest, highest, std::clamp(mean, lowest, highest),
         std::min(change / own, 1.0),
         std::min(highest - lowest, std::ldexp(width_of(bin), -int{StateScale::fraction_bits}))});
    before += count;
  }
  return heaps;
}

Estimate quantile_of(const std::vector<Heap>& heaps, double probability, double total) {
  const auto heap_at = [&](double rank) -> const Heap& {
    return std::ranges::lower_bound(heaps.begin() + 1, heaps.end(), rank, {}, &Heap::before)[-1];
  };
  const auto value_at = [&](double rank) {
    const Heap& heap = heap_at(rank);
    return std::lerp(heap.lowest, heap.highest,
                     std::clamp((rank - heap.before) / heap.count, 0.0, 1.0));
  };
  const double rank = probability * total, rank_sd = std::sqrt(rank * (1 - probability));
  const Heap& heap = heap_at(rank);
  return {value_at(rank),
          std::hypot((value_at(rank + 2 * rank_sd) - value_at(rank - 2 * rank_sd)) / 4,
                     interpolation_error(heap.highest - heap.lowest, heap.roughness),
                     0x1p-24 * value_at(rank))};
}

/// The unit is an eighth of the spread. Values that a float would blur or lose are first moved and
/// scaled.
StateScale scale_for(std::vector<double> values, Precision precision) {
  std::ranges::sort(values);
  const std::size_t tenth = values.size() / 10;
  const double centre = values[values.size() / 2], size = std::abs(centre);
  double spread = std::max(values[values.size() - 1 - tenth] - values[tenth],
                           (values.back() - values.front()) / 1024);
  if (!(spread > 1e-15 * size)) spread = size > 0 ? size / 4096 : 1;

  const int most_bits = precision == Precision::float32 ? 120 : 1000;
  const int bits = std::clamp(std::ilogb(spread), -most_bits, most_bits);
  const double origin = spread < 1e-3 * size ? centre : 0;
  const double gain = std::abs(bits) > 60 ? std::ldexp(1.0, -bits) : 1;
  return {static_cast<float>((centre - origin) * gain), static_cast<float>(8 / (spread * gain)),
          origin, gain};
}

}  // namespace

std::vector<StateScale> scales_for(std::vector<std::vector<double>> samples, std::size_t variables,
                                   Precision precision) {
  const std::size_t enough =
      samples.empty() ? 0 : std::min<std::size_t>(samples.front().size(), 16);
  std::vector<StateScale> scales;
  for (std::vector<double>& values : samples) {
    if (values.size() < std::max<std::size_t>(enough, 1) &&
        scales.size() >= variables) {  // few last until then
      scales.push_back(scales[scales.size() - variables]);
    } else {
      scales.push_back(scale_for(values.empty() ? std::vector{0.0} : std::move(values), precision));
    }
  }
  return scales;
}

bool summarise(std::span<const StateBin> bins, const StateScale& scale,
               std::span<const double> probabilities, StateSummary& summary) {
  const std::vector<Heap> heaps = heaps_of(bins, scale);
  if (heaps.empty()) return true;
  const double n = heaps.back().before + heaps.back().count;
  summary.paths = static_cast<std::uint64_t>(n);
  if (n < 2) return true;
  const auto unscaled = [&](const Estimate& scaled, double origin) {
    return Estimate{origin + scaled.value / scale.gain,
                    std::hypot(scaled.error / scale.gain, 0x1p-52 * origin)};
  };
  for (const double probability : probabilities)
    summary.quantiles.push_back(
        {probability, unscaled(quantile_of(heaps, probability, n), scale.origin)});
  if (bins.front().count + bins.back().count > 0) return false;

  double mean = 0, second = 0, fourth = 0, within = 0, blur = 0;
  for (const Heap& heap : heaps) mean += heap.count / n * heap.mean;
  for (const Heap& heap : heaps) {
    blur += heap.count / n * heap.rounding;
    second += heap.count / n * std::pow(heap.mean - mean, 2);
    fourth += heap.count / n * std::pow(heap.mean - mean, 4);
    within +=
        heap.count / n * (heap.mean - heap.lowest) * (heap.highest - heap.mean) / 3;  // if even
  }
  const double sd = std::sqrt((second + within) * n / (n - 1));
  const double rounding = 0x1p-24 * (std::abs(mean) + sd) + blur;
  summary.mean = unscaled({mean, std::hypot(sd / std::sqrt(n), rounding)}, scale.origin);
  const double sd_error =
      sd > 0 ? std::sqrt(std::max(fourth - second * second, 0.0) / n) / sd / 2 : 0;
  // How values lie within a bin is a guess.
  const double guessed = sd - std::sqrt(second * n / (n - 1));
  summary.sd = unscaled({sd, std::hypot(sd_error, rounding, guessed / 2)}, 0);
  return true;
}

}  // namespace patina::detail

// The law of a quantized chain's exit time, by recursion over its layers.
#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>
#include <utility>

#include "host/base/parallel.hpp"
#include "host/math/statistics.hpp"
#include "host/methods/quantization/quantized_chain.hpp"

namespace patina::detail::quantization {
namespace {

constexpr double negligible_share = 1e-12;

double chain_count(const QuantizedChain& chain) {
  double count = 0;
  for (const ChainCell& cell : chain.layers().front()) count += cell.chains;
  return count;
}

/// The law of the time elapsed on reaching a cell: shares of the nodes from `first` on.
struct Elapsed {
  std::size_t first = 0;
  std::vector<double> shares{1};
};

Elapsed trimmed(const std::vector<double>& shares) {
  const auto matters = [](double share) { return share > negligible_share; };
  const auto begin = std::ranges::find_if(shares, matters);
  const auto end = std::ranges::find_if(shares.rbegin(), shares.rend(), matters).base();
  return {static_cast<std::size_t>(begin - shares.begin()), {begin, end}};
}

/// Mixes the laws of the cells that lead to `cell`, and adds its stay. A time between two nodes is
/// shared in the proportion that keeps the mean.
Elapsed arrive(const ChainCell& cell, const std::vector<Elapsed>& previous,
               const std::vector<double>& times) {
  std::vector<double> mixed(times.size());
  for (const Transition& arrival : cell.arrivals) {
    const Elapsed& source = previous[arrival.from];
    const double weight = static_cast<double>(arrival.chains) / cell.chains;
    double* const to = &mixed[source.first];
    for (std::size_t i = 0; i < source.shares.size(); ++i) to[i] += weight * source.shares[i];
  }

  std::vector<double> shifted(times.size());
  for (std::size_t node = 0, below = 0; node < times.size(); ++node) {
    if (mixed[node] == 0) continue;
    const double time = std::min(times[node] + cell.stay, times.back());
    while (times[below + 1] < time) ++below;
    const double upper = mixed[node] * (time - times[below]) / (times[below + 1] - times[below]);
    shifted[below] += mixed[node] - upper;
    shifted[below + 1] += upper;
  }
  return trimmed(shifted);
}

std::vector<double> lattice(std::size_t points, double scale, double end) {
  const double span = std::asinh(end / scale);
  const double nodes = std::min(8 * span, 64.0) * std::sqrt(points);
  std::vector<double> times(static_cast<std::size_t>(std::clamp(nodes, 8.0, 2048.0)));
  for (std::size_t node = 0; node < times.size(); ++node) {
    times[node] =
        scale * std::sinh(span * static_cast<double>(node) / static_cast<double>(times.size() - 1));
  }
  return times;
}

/// The moments of a mixture, kept about its mean so that a narrow law does not cancel.
class MixedMoments {
 public:
  void add(double weight, const Moments& part) {
    const double share = weight / (weight_ += weight);
    const double gap = part.mean - moments_.mean;
    moments_.mean += share * gap;
    moments_.variance += share * (part.variance - moments_.variance + (1 - share) * gap * gap);
  }

  const Moments& moments() const { return moments_; }

 private:
  double weight_ = 0;
  Moments moments_;
};

}  // namespace

Moments exit_moments(const QuantizedChain& chain) {
  MixedMoments exit;
  std::vector<Moments> previous;
  for (const Layer& layer : chain.layers()) {
    std::vector<Moments> elapsed;
    for (const ChainCell& cell : layer) {
      MixedMoments before;
      for (const Transition& arrival : cell.arrivals) {
        before.add(arrival.chains, previous[arrival.from]);
      }
      elapsed.push_back({before.moments().mean + cell.stay, before.moments().variance});
      if (cell.failed() || &layer == &chain.layers().back()) exit.add(cell.chains, elapsed.back());
    }
    previous = std::move(elapsed);
  }
  return exit.moments();
}

ExitLaw::ExitLaw(const QuantizedChain& chain, double scale, double end, const Control& control)
    : times_(lattice(chain.points(), scale, end)), failures_(times_.size()) {
  const double chains = chain_count(chain);
  std::vector<Elapsed> previous(chain.layers().front().size());
  for (std::size_t n = 1; n < chain.layers().size(); ++n) {
    const Layer& layer = chain.layers()[n];
    std::vector<Elapsed> elapsed(layer.size());
    parallel_for(control, layer.size(), 8,
                 [&](std::size_t i) { elapsed[i] = arrive(layer[i], previous, times_); });

    survivors_ = 0;
    for (std::size_t i = 0; i < layer.size(); ++i) {
      const double weight = layer[i].chains / chains;
      if (!layer[i].failed()) {
        survivors_ += weight;
        continue;
      }
      for (std::size_t k = 0; k < elapsed[i].shares.size(); ++k) {
        failures_[elapsed[i].first + k] += weight * elapsed[i].shares[k];
      }
    }
    previous = std::move(elapsed);
  }
  std::partial_sum(failures_.begin(), failures_.end(), std::back_inserter(failed_up_to_));
}

double ExitLaw::failed_by(double time) const {
  if (time <= 0) return 0;
  const auto above =
      static_cast<std::size_t>(std::ranges::upper_bound(times_, time) - times_.begin());
  const double up_to_below = failed_up_to_[above - 1];
  if (above == times_.size()) return std::min(up_to_below, 1.0);
  // Half of a node's probability lies on each side of it.
  const double x = (time - times_[above - 1]) / (times_[above] - times_[above - 1]);
  return std::min(up_to_below + (x * failures_[above] - (1 - x) * failures_[above - 1]) / 2, 1.0);
}

double ExitLaw::unresolved_at(double time) const {
  const auto above = std::upper_bound(times_.begin() + 1, times_.end() - 1, time);
  const auto lump = [&](double nodes) {
    return lump_near([this](double t) { return failed_by(t); }, time, nodes * (*above - above[-1]));
  };
  return std::max(lump(1.5), lump(3));
}

double ExitLaw::moment(int power, double centre, double horizon) const {
  double sum = survivors_ * std::pow(std::min(times_.back(), horizon) - centre, power);
  for (std::size_t node = 0; node < times_.size(); ++node) {
    sum += failures_[node] * std::pow(std::min(times_[node], horizon) - centre, power);
  }
  return sum;
}

}  // namespace patina::detail::quantization

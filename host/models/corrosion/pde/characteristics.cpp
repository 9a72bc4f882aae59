// The unprotected states under a clock that never restarts: transport equations in thickness and
// clock, one for each environment and rate, marched along their characteristics.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "host/base/control.hpp"
#include "host/models/corrosion/pde/scheme.hpp"
#include "host/models/corrosion/pde/schemes.hpp"

namespace patina::detail::pde {
namespace {

using LossRow = std::vector<double>;

// Cubic interpolation reaches one node against the flow, with an effect that falls by e a node.
// So the grid goes on past both ends, and its own edges are never felt.
constexpr int nodes_before_zero = 20;
constexpr int nodes_past_threshold = 12;

constexpr double negligible_mass = 1e-8;

/// What becomes of a stay during one step. A jump is shared between the step's two ends, in the
/// proportion that keeps its mean time.
struct Fates {
  double jumps_at_start = 0, jumps_at_end = 0, stays = 0;

  double moves() const { return jumps_at_end + stays; }
};

Fates fates_during(double step, const Environment& environment) {
  const double x = step / environment.mean_stay;
  const double moves = -std::expm1(-x) / x;
  return {1 - moves, moves - std::exp(-x), std::exp(-x)};
}

/// One environment's unknowns: a row over thickness for each rate. The flow is towards the end of
/// the row, which the forward march reads as thickness lost and the backward one as thickness left.
class LossTransport {
 public:
  LossTransport(const Environment& environment, Resolution resolution, double threshold)
      : lag_(environment.transition_time),
        cells_per_loss_(resolution.cells / threshold),
        rates_(law_nodes(environment.rate, resolution.panels)),
        average_(row_size(resolution)),
        rows_(rates_.size(), average_),
        padded_(average_.size() + 3) {}

  static std::size_t row_size(Resolution resolution) {
    return nodes_before_zero + static_cast<std::size_t>(resolution.cells) + 1 +
           nodes_past_threshold;
  }

  /// Over the law of the rate.
  const LossRow& average() const { return average_; }

  /// Replaces each row by `kept` times itself plus `added`, carried from clock `from` to `to`.
  void step(double kept, const LossRow& added, double from, double to) {
    const double cells_per_rate = (exposure(lag_, to) - exposure(lag_, from)) * cells_per_loss_;
    std::ranges::fill(average_, 0);
    for (std::size_t i = 0; i < rates_.size(); ++i) {
      const double shift =
          std::min(rates_[i].value * cells_per_rate, static_cast<double>(added.size()));
      carry(rows_[i].data(), kept, added.data(), std::max(shift, 0.0), rates_[i].weight);
    }
  }

 private:
#if defined(__x86_64__) && !defined(__clang__)
  __attribute__((target_clones("avx2", "default")))
#endif
  void
  carry(double* __restrict row, double kept, const double* __restrict added, double shift,
        double weight) {
    const std::size_t size = average_.size();
    double* __restrict const source = padded_.data() + 2;
    double* __restrict const average = average_.data();
    constexpr double above_subnormals = 1e-150;
    for (std::size_t j = 0; j < size; ++j) source[j] = kept * row[j] + added[j] + above_subnormals;

    const auto whole = static_cast<std::size_t>(shift);
    const auto [ahead, own, behind, far_behind] = cubic_weights(shift - static_cast<double>(whole));
    std::fill(row, row + whole, 0);
    if (whole > 0) {
      row[whole - 1] = ahead * source[0];
      average[whole - 1] += weight * row[whole - 1];
    }
    for (std::size_t j = whole; j < size; ++j) {
      const double* from = source + (j - whole);
      row[j] = ahead * from[1] + own * from[0] + behind * from[-1] + far_behind * from[-2];
      average[j] += weight * row[j];
    }
  }

  double lag_;
  double cells_per_loss_;
  std::vector<LawNode> rates_;
  LossRow average_;
  std::vector<LossRow> rows_;
  LossRow padded_;
};

std::vector<LossTransport> transports_for(const CorrosionSpec& spec, Resolution resolution) {
  std::vector<LossTransport> transports;
  transports.reserve(spec.environments.size());
  for (const Environment& environment : spec.environments) {
    transports.emplace_back(environment, resolution, spec.threshold);
  }
  return transports;
}

std::vector<Fates> fates_of_step(const CorrosionSpec& spec, const TimeGrid& clock,
                                 std::size_t node) {
  std::vector<Fates> fates;
  fates.reserve(spec.environments.size());
  for (const Environment& environment : spec.environments) {
    fates.push_back(fates_during(clock.time(node + 1) - clock.time(node), environment));
  }
  return fates;
}

/// `sound_share` along a row of thickness lost.
LossRow sound_row(Resolution resolution) {
  LossRow row;
  for (int node = -nodes_before_zero; node <= resolution.cells + nodes_past_threshold; ++node) {
    row.push_back(sound_share(node - resolution.cells));
  }
  return row;
}

/// The mass that enters each environment at `node`: each entry is shared between the nodes around
/// it.
LossRow entering_at(const std::vector<CoatingEnd>& entries, const TimeGrid& clock,
                    std::size_t node) {
  const double now = clock.time(node);
  const double before = node == 0 ? now - 1 : clock.time(node - 1);
  const double after = clock.time(node + 1);
  LossRow mass(entries.front().weights.size());
  for (auto entry = std::ranges::lower_bound(entries, before, {}, &CoatingEnd::time);
       entry != entries.end() && entry->time < after; ++entry) {
    const double share = entry->time < now ? (entry->time - before) / (now - before)
                                           : (after - entry->time) / (after - now);
    for (std::size_t i = 0; i < mass.size(); ++i) mass[i] += share * entry->weights[i];
  }
  return mass;
}

}  // namespace

void march_backward(const CorrosionSpec& spec, Resolution resolution, const TimeGrid& clock,
                    std::size_t last_node,
                    const std::function<void(std::size_t node, const LifeProfile&)>& visit,
                    const Control& control) {
  std::vector<LossTransport> transports = transports_for(spec, resolution);
  const std::size_t count = transports.size();
  LossRow sound = sound_row(resolution);
  std::ranges::reverse(sound);

  // The life at a rate is its row in `transports`, plus `common`; `life` is its average.
  std::vector<LossRow> life(count, LossRow(sound.size()));
  std::vector<LossRow> common = life;
  LifeProfile profile(count);
  LossRow added(sound.size());
  LossRow unknowns(count);
  LossRow gains(count);
  for (std::size_t node = last_node; node-- > 0;) {
    throw_if_stopped(control);
    const std::vector<Fates> fates = fates_of_step(spec, clock, node);
    const double half_step = (clock.time(node + 1) - clock.time(node)) / 2;
    for (std::size_t i = 0; i < count; ++i) {
      const LossRow& next_life = life[(i + 1) % count];
      for (std::size_t j = 0; j < sound.size(); ++j) {
        const double lived = fates[i].moves() * half_step * sound[j];
        added[j] = lived + fates[i].stays * common[i][j] + fates[i].jumps_at_end * next_life[j];
        common[i][j] = lived;
      }
      transports[i].step(fates[i].stays, added, clock.time(node), clock.time(node + 1));
      gains[i] = fates[i].jumps_at_start;
    }
    for (std::size_t j = 0; j < sound.size(); ++j) {
      for (std::size_t i = 0; i < count; ++i)
        unknowns[i] = transports[i].average()[j] + common[i][j];
      solve_fixed_point(unknowns, gains);
      for (std::size_t i = 0; i < count; ++i) {
        life[i][j] = unknowns[i];
        common[i][j] = unknowns[i] - transports[i].average()[j];
      }
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto no_loss = life[i].rbegin() + nodes_before_zero;
      profile[i].assign(no_loss, no_loss + resolution.cells);
    }
    visit(node, profile);
  }
}

TimeTable march_forward(const CorrosionSpec& spec, Resolution resolution, const TimeGrid& clock,
                        const std::vector<CoatingEnd>& entries, double reach,
                        const Control& control) {
  std::vector<LossTransport> transports = transports_for(spec, resolution);
  const std::size_t count = transports.size();
  const LossRow sound = sound_row(resolution);

  TimeTable failed{clock, {0}};
  double entered = 0;
  std::vector<Fates> earlier(count);
  std::vector<LossRow> arriving(count, LossRow(sound.size()));
  LossRow unknowns(
      count);  // mass flows against the index of solve_fixed_point, so these are reversed
  LossRow gains(count);
  for (std::size_t node = 0; failed.values.size() < clock.nodes_to(reach); ++node) {
    throw_if_stopped(control);
    const std::vector<Fates> fates = fates_of_step(spec, clock, node);
    const LossRow entering = entering_at(entries, clock, node);
    entered += std::accumulate(entering.begin(), entering.end(), 0.0);
    for (std::size_t j = 0; j < sound.size(); ++j) {
      for (std::size_t i = 0, from = count - 1; i < count; from = i++) {
        const double leaves =
            earlier[from].jumps_at_end + earlier[from].stays * fates[from].jumps_at_start;
        unknowns[count - 1 - i] =
            leaves * transports[from].average()[j] + (j == nodes_before_zero ? entering[i] : 0);
        gains[count - 1 - i] = fates[from].jumps_at_start;
      }
      solve_fixed_point(unknowns, gains);
      for (std::size_t i = 0; i < count; ++i) arriving[i][j] = unknowns[count - 1 - i];
    }

    double alive = 0;
    double on_grid = 0;
    for (std::size_t i = 0; i < count; ++i) {
      transports[i].step(earlier[i].stays, arriving[i], clock.time(node), clock.time(node + 1));
      for (std::size_t j = 0; j < sound.size(); ++j) {
        alive += fates[i].moves() * transports[i].average()[j] * sound[j];
        on_grid += fates[i].moves() * std::abs(transports[i].average()[j]);
      }
    }
    failed.values.push_back(entered - alive);
    earlier = fates;
    if (node >= 3 && on_grid + (1 - entered) < negligible_mass) break;
  }
  return failed;
}

}  // namespace patina::detail::pde

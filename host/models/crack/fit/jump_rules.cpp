// Estimates when a mode of the first regime ends, and what follows it.
#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "host/base/digits.hpp"
#include "host/base/sort_distinct.hpp"
#include "host/models/crack/crack_spec.hpp"
#include "host/models/crack/fit/calibration.hpp"

namespace patina::detail {
namespace {

constexpr std::size_t rate_bands = 16;
constexpr std::size_t successor_bands = 6;

/// A mode has few specimens, so each one's jump is shared with the bands next to its own.
constexpr std::array<double, 3> smoothing{0.25, 0.5, 0.25};

/// Of a jump within one band. Certainty would take an infinite rate.
constexpr double greatest_chance = 0.95;

using ModeWeights = std::map<std::size_t, double>;

std::vector<ModeWeight> law_of(const ModeWeights& weights) {
  std::vector<ModeWeight> law;
  for (const auto& [mode, weight] : weights) law.push_back({mode, weight});
  return law;
}

/// The nearest band.
std::size_t band_of(const std::vector<double>& edges, double length) {
  const auto first = edges.begin() + 1;
  return static_cast<std::size_t>(std::upper_bound(first, edges.end() - 1, length) - first);
}

std::vector<ModeWeights> jumps_by_band(const std::vector<double>& edges,
                                       std::span<const Departure> departures) {
  std::vector<ModeWeights> jumps(edges.size() - 1);
  for (const auto& [length, cycles, successor] : departures) {
    if (successor) ++jumps[band_of(edges, length)][*successor];
  }
  return jumps;
}

}  // namespace

std::vector<double> band_edges(const CrackSpec& model, std::size_t count) {
  const double from = model.initial_length;
  const double to = model.critical_length;
  std::vector<double> edges{from, to};
  for (std::size_t i = 1; i < count; ++i) {
    const double edge =
        from * std::pow(to / from, static_cast<double>(i) / static_cast<double>(count));
    edges.push_back(std::clamp(rounded(edge, 4), from, to));
  }
  sort_distinct(edges);
  return edges;
}

std::vector<JumpRule> rules_by_length(const CrackSpec& model, const ParisLaw& law,
                                      std::span<const Departure> departures) {
  const std::vector<double> edges = band_edges(model, rate_bands);
  const std::size_t bands = edges.size() - 1;
  std::vector<ModeWeights> jumps(bands);
  std::vector<double> leaving(bands);
  for (const Departure& departure : departures) {
    const std::size_t own = band_of(edges, departure.length);
    if (!departure.successor || departure.length >= model.critical_length) {
      leaving[own] += 1;
      continue;
    }
    const std::size_t successor = *departure.successor;
    for (std::size_t i = 0; i < smoothing.size(); ++i) {
      const std::size_t band = std::clamp<std::size_t>(own + i, 1, bands) - 1;
      jumps[band][successor] += smoothing[i];
      leaving[band] += smoothing[i];
    }
  }

  std::vector<JumpRule> rules;
  auto at_risk = static_cast<double>(departures.size());
  for (std::size_t band = 0; band < bands && at_risk > 0; ++band) {
    const std::vector<ModeWeight> successors = law_of(jumps[band]);
    const double chance = std::min(total_weight(successors) / at_risk, greatest_chance);
    at_risk -= leaving[band];
    if (successors.empty() && (rules.empty() || rules.back().to.empty())) continue;
    const double cycles = cycles_between(model.plate, law, edges[band], edges[band + 1]);
    rules.push_back({edges[band], std::log(1 / (1 - chance)) / cycles, successors});
  }
  return rules;
}

std::vector<JumpRule> exponential_rules(const CrackSpec& model, std::span<const Departure> own,
                                        std::span<const Departure> all) {
  double count = 0, exposure = 0;
  for (const Departure& departure : own) {
    count += departure.successor ? 1 : 0;
    exposure += departure.cycles;
  }
  if (count == 0) return {};

  // Exponential jumps also come where the mode's specimens never jumped. The successors there are
  // those of any specimens that did, as a law that was fitted elsewhere may be far off.
  const std::vector<double> edges = band_edges(model, successor_bands);
  const std::vector<ModeWeights> own_jumps = jumps_by_band(edges, own);
  const std::vector<ModeWeights> all_jumps = jumps_by_band(edges, all);
  std::vector<JumpRule> rules;
  for (std::size_t band = 0; band < all_jumps.size(); ++band) {
    const ModeWeights& jumps = (own_jumps[band].empty() ? all_jumps : own_jumps)[band];
    if (!jumps.empty())
      rules.push_back({rules.empty() ? 0 : edges[band], count / exposure, law_of(jumps)});
  }
  return rules;
}

}  // namespace patina::detail

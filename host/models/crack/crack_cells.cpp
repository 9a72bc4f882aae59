#include "host/models/crack/crack_cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/models/crack.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// Of modes times cells. With the search trees, the table then stays within `max_table_rows`.
constexpr std::size_t max_passages = 1'000'000;

using Pair = std::array<double, 2>;

/// Lobatto's inner points, through which a cubic errs least and with no bias.
constexpr Pair knots{0.27639320225, 0.72360679775};

/// The coefficients with which `bend` takes `x` to `y`.
Pair bend_through(const Pair& x, const Pair& y) {
  const double first = (y[0] - x[0]) / (x[0] * (1 - x[0]));
  const double second = (y[1] - x[1]) / (x[1] * (1 - x[1]));
  const double slope = (second - first) / (x[1] - x[0]);
  return {first - slope * x[0], slope};
}

struct Fitted {
  Passage passage;
  double error;  ///< in cycles, at the middle, where it peaks
};

Fitted fit_passage(const CrackedPlate& plate, const ParisLaw& law, double from, double to) {
  const auto cycles_to = [&](double share) {
    return cycles_between(plate, law, from, from + share * (to - from));
  };
  const double cycles = cycles_between(plate, law, from, to);
  if (to - from < 1e-9 * to) return {{.cycles = cycles}, 0};  // two breaks a rounding apart

  const Pair at_knots{cycles_to(knots[0]) / cycles, cycles_to(knots[1]) / cycles};
  const Pair forth = bend_through(knots, at_knots);
  const Pair back = bend_through(at_knots, knots);
  const double middle = cycles_to(0.5) / cycles;
  const double error = std::max(std::abs(bend(0.5, forth[0], forth[1]) - middle),
                                std::abs(bend(middle, back[0], back[1]) - 0.5));
  return {{cycles, 0, forth, back}, error * cycles};
}

/// No crack is quicker than one that always takes the fastest mode.
double shortest_life(const CrackSpec& spec) {
  const std::vector<double> lengths =
      graded_lengths(spec.plate, spec.initial_length, spec.critical_length, 0.05);
  double life = 0;
  for (std::size_t i = 1; i < lengths.size(); ++i) {
    const double intensity = log_intensity(spec.plate, lengths[i]);
    double least = HUGE_VAL;
    for (const CrackMode& mode : spec.modes) least = std::min(least, slowness(mode.law, intensity));
    life += least * (lengths[i] - lengths[i - 1]);
  }
  return life;
}

std::vector<double> first_edges(const CrackSpec& spec) {
  const std::vector<double> breaks = spec.breaks();
  std::vector<double> edges{breaks.front()};
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const std::vector<double> more = graded_lengths(spec.plate, breaks[i - 1], breaks[i], 0.2);
    edges.insert(edges.end(), more.begin() + 1, more.end());
  }
  return edges;
}

}  // namespace

std::vector<CrackCell> cut_into_cells(const CrackSpec& spec, double tolerance) {
  const double least_life = shortest_life(spec);
  std::vector<double> edges = first_edges(spec);
  std::vector<double> later(spec.modes.size());
  std::vector<CrackCell> cells;  // from the last to the first
  while (edges.size() > 1) {
    if ((cells.size() + edges.size()) * spec.modes.size() > max_passages) {
      throw InputError(fmt::format(
          "the crack model's {} modes and {} lengths at which a rule begins are too many to "
          "tabulate. Let the modes share their lengths, or use fewer.",
          spec.modes.size(), spec.breaks().size()));
    }
    CrackCell cell{edges[edges.size() - 2], edges.back(), {}};
    for (std::size_t mode = 0; mode < spec.modes.size(); ++mode) {
      auto [passage, error] = fit_passage(spec.plate, spec.modes[mode].law, cell.from, cell.to);
      if (error > tolerance * std::max(later[mode] + passage.cycles, least_life)) break;
      passage.later_cycles = later[mode];
      cell.passages.push_back(passage);
    }
    if (cell.passages.size() < spec.modes.size()) {
      edges.insert(edges.end() - 1, (cell.from + cell.to) / 2);
      continue;
    }
    for (std::size_t mode = 0; mode < later.size(); ++mode)
      later[mode] += cell.passages[mode].cycles;
    cells.push_back(std::move(cell));
    edges.pop_back();
  }
  std::ranges::reverse(cells);
  return cells;
}

}  // namespace patina::detail

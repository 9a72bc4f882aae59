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

/// From a cell's start to its knots, its middle and its end.
struct CellWays {
  CellWays(const CrackedPlate& plate, double from, double to)
      : to_knots{CrackWay(plate, from, from + knots[0] * (to - from)),
                 CrackWay(plate, from, from + knots[1] * (to - from))},
        to_middle(plate, from, from + 0.5 * (to - from)),
        whole(plate, from, to),
        is_empty(to - from < 1e-9 * to) {}

  std::array<CrackWay, 2> to_knots;
  CrackWay to_middle, whole;
  bool is_empty;  ///< between two breaks a rounding apart
};

Fitted fit_passage(const CellWays& ways, const ParisLaw& law) {
  const double cycles = ways.whole.cycles(law);
  if (ways.is_empty) return {{.cycles = cycles}, 0};

  const Pair at_knots{ways.to_knots[0].cycles(law) / cycles, ways.to_knots[1].cycles(law) / cycles};
  const Pair forth = bend_through(knots, at_knots);
  const Pair back = bend_through(at_knots, knots);
  const double middle = ways.to_middle.cycles(law) / cycles;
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
    const CellWays ways(spec.plate, cell.from, cell.to);
    for (std::size_t mode = 0; mode < spec.modes.size(); ++mode) {
      auto [passage, error] = fit_passage(ways, spec.modes[mode].law);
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

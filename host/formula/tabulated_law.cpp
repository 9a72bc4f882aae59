// A law without a closed form, as polynomials in a standard normal variable.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <numbers>
#include <vector>

#include "host/formula/algebra.hpp"
#include "host/formula/laws.hpp"

namespace patina::detail::formula {
namespace {

constexpr int cells_per_unit = 4;
constexpr int cells_each_side = 16 * cells_per_unit;
constexpr std::size_t nodes = 6;

/// The centre, its distance from the bound, and the divided differences of p(y) / y.
using PolynomialCell = std::array<double, 2 + nodes>;

/// Chebyshev's, as offsets y from the cell's centre, in cells.
double node_at(std::size_t i) {
  return std::cos(std::numbers::pi * (static_cast<double>(i) + 0.5) / nodes) / 2;
}

PolynomialCell fitted_cell(const Law& law, double middle) {
  const auto value = [&](double y) {
    return detail::value_at_normal(law, (middle + y) / cells_per_unit);
  };
  const auto [lower, upper] = support(law);
  const double centre = value(0), bound = centre - lower < upper - centre ? lower : upper;
  const double grain = 0x1p-52 * std::abs(bound) + 1e-290;
  PolynomialCell cell{centre, centre - bound};
  if (std::abs(centre - bound) < 64 * grain) return cell;

  const std::span differences = std::span(cell).subspan(2);
  for (std::size_t i = 0; i < nodes; ++i) {
    const double x = value(node_at(i)), growth = (x - centre) / (centre - bound);
    const double ratio = std::max(std::abs(x - bound), grain) / std::abs(centre - bound);
    differences[i] = (growth > -0.5 ? std::log1p(growth) : std::log(ratio)) / node_at(i);
  }
  for (std::size_t order = 1; order < nodes; ++order) {
    for (std::size_t i = nodes - 1; i >= order; --i)
      differences[i] = (differences[i] - differences[i - 1]) / (node_at(i) - node_at(i - order));
  }
  return cell;
}

}  // namespace

Expr tabulated(const Law& law, Expr z) {
  const auto cells = [&] {
    std::vector<double> table;
    for (int middle = -cells_each_side; middle <= cells_each_side; ++middle)
      std::ranges::copy(fitted_cell(law, middle), std::back_inserter(table));
    return table;
  };
  const std::string key =
      fmt::format("{} {} {} {}", form_of(law).name, fmt::join(law.parameters, " "),
                  law.truncation.lower, law.truncation.upper);
  constexpr auto width = static_cast<double>(std::tuple_size_v<PolynomialCell>);
  const double first = z.graph->store_once(key, cells) + cells_each_side * width;

  const Expr place = max(min(z * cells_per_unit, cells_each_side), -cells_each_side);
  const Expr middle = floor(place + 0.5), y = place - middle, row = middle * width + first;
  const auto entry = [&](std::size_t i) { return lookup(row + static_cast<double>(i)); };
  Expr sum = entry(1 + nodes);
  for (std::size_t i = nodes - 1; i-- > 0;) sum = sum * (y - node_at(i)) + entry(2 + i);
  const Expr value = entry(0) + entry(1) * make(Op::expm1, sum * y);
  return min(max(value, support(law).lower), support(law).upper);
}

}  // namespace patina::detail::formula

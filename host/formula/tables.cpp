#include "host/formula/tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "host/formula/algebra.hpp"

namespace patina::detail::formula {
namespace {

std::string key_of(std::string_view part, const void* owner) {
  return fmt::format("{} {}", part, owner);
}

}  // namespace

TableRows::TableRows(Expr table)
    : line(*table.graph->line(table.operand(1))), graph_(*table.graph), number_(table.operand(1)) {}

/// The first row has no start, and is given the first knot's.
double TableRows::first_knot() const {
  return graph_.store_once(key_of("knots", line.knots.get()), [this] {
    std::vector<double> starts = *line.knots;
    starts.insert(starts.begin(), starts.front());
    return starts;
  });
}

Expr TableRows::row_of(Expr x) const {
  Expr place = graph_.constant(first_knot());
  for (std::size_t count = line.knots->size(); count > 0; count /= 2) {
    const Expr further = place + std::ceil(static_cast<double>(count) / 2);
    place = select(lookup(further) <= x, further, place);
  }
  return place - first_knot();
}

Expr TableRows::start_of(Expr row) const { return lookup(row + first_knot()); }

Expr TableRows::value_of(const Polyline& column, Expr row) const {
  return lookup(row + graph_.store_once(key_of("values", &column), [&] { return column.values; }));
}

Expr TableRows::value_in(Expr row, Expr x) const {
  const Expr start = value_of(line, row);
  return line.slopes ? start + value_of(*line.slopes, row) * (x - start_of(row)) : start;
}

/// Either way a NaN stays one.
Expr TableRows::value_at(Expr x) const {
  if (!line.slopes) return select(equal(x, x), value_of(line, row_of(x)), NAN);
  const Expr value = value_in(row_of(x), min(line.knots->back(), max(line.knots->front(), x)));
  return line.is_non_negative ? max(0, value) : value;  // against rounding
}

/// The least or the greatest value of the rows from `first` to `last`, and of up to three times as
/// many beside them. A heap holds those of aligned blocks of 1, 2, 4, ... rows, and two blocks of
/// the right width cover any range.
Expr TableRows::extreme_of(Op op, Expr first, Expr last) const {
  const std::size_t leaves = std::bit_ceil(line.values.size());
  const double heap = graph_.store_once(key_of(op == Op::min ? "least" : "most", &line), [&] {
    std::vector<double> nodes(2 * leaves, line.values.back());
    std::ranges::copy(line.values, &nodes[leaves]);
    for (std::size_t i = leaves - 1; i > 0; --i) {
      const auto [least, most] = std::minmax(nodes[2 * i], nodes[2 * i + 1]);
      nodes[i] = op == Op::min ? least : most;
    }
    return nodes;
  });
  Expr per_width = graph_.constant(1);
  for (std::size_t width = 1; width < leaves; width *= 2) {
    const auto narrower = static_cast<double>(width);
    per_width = select(narrower < last - first, 0.5 / narrower, per_width);
  }
  const auto block_of = [&](Expr row) {
    return lookup(heap + floor((row + static_cast<double>(leaves)) * per_width));
  };
  return make(op, block_of(first), block_of(last));
}

Band TableRows::bounds(Band x) const {
  const Expr left = make(Op::table, x.low, number_), right = make(Op::table, x.high, number_);
  if (line.rises) return {left, right};
  if (line.falls) return {right, left};
  const Expr first = row_of(x.low) + 1, last = row_of(x.high);
  const auto bound = [&](Op op) {
    const Expr of_ends = make(op, left, right);
    return select(first <= last, make(op, extreme_of(op, first, last), of_ends), of_ends);
  };
  return {bound(Op::min), bound(Op::max)};
}

}  // namespace patina::detail::formula

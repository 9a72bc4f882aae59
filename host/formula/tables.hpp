// The table of an `Op::table`, in plain operations. Each takes a time of the order of the logarithm
// of its size, or less.
#pragma once

#include "host/formula/enclosure.hpp"

namespace patina::detail::formula {

/// Of the `Polyline` that `table` reads.
class TableRows {
 public:
  explicit TableRows(Expr table);

  /// By bisection.
  Expr row_of(Expr x) const;

  /// The knot at which a row begins.
  Expr start_of(Expr row) const;

  /// That of the row's own line, which goes on beyond the row.
  Expr value_in(Expr row, Expr x) const;

  Expr value_at(Expr x) const;

  /// They count every knot within the band, and close in on the value as the band narrows.
  Band bounds(Band x) const;

  const Polyline& line;

 private:
  double first_knot() const;
  Expr value_of(const Polyline& column, Expr row) const;
  Expr extreme_of(Op op, Expr first, Expr last) const;

  Graph& graph_;
  Expr number_;
};

}  // namespace patina::detail::formula

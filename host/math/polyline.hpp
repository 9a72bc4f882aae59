// A function that is linear or constant between knots, and constant beyond the outer ones.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace patina::detail {

/// Row r reaches from knot r - 1 up to knot r, so there is one more row than there are knots.
struct Polyline {
  Polyline(std::shared_ptr<const std::vector<double>> its_knots, std::vector<double> its_values);

  double operator()(double x) const;

  std::shared_ptr<const std::vector<double>> knots;
  std::vector<double> values;              ///< of each row, where it begins
  std::shared_ptr<const Polyline> slopes;  ///< null if it is constant in each row
  bool is_non_negative, rises, falls;      ///< all along
};

/// Through the points, of which none lies left of the one before.
std::shared_ptr<const Polyline> line_through(std::vector<double> xs, const std::vector<double>& ys);

/// Holds each y from its x up to the next.
std::shared_ptr<const Polyline> steps_through(std::vector<double> xs, std::vector<double> ys);

}  // namespace patina::detail

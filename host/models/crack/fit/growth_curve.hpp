// Cycles against length under one Paris law, tabulated so that both ways are quick.
#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail {

/// Linear between the points, which are in order and not none, and constant beyond them.
double interpolate(std::span<const std::array<double, 2>> points, double x);

/// Cells of length, with what all laws share at their ends and middles.
struct LengthGrid {
  /// The cells fill the range of `breaks`, and none straddles one.
  LengthGrid(const CrackedPlate& plate, std::vector<double> breaks,
             std::span<const std::array<double, 2>> correction = {});

  /// The nearest cell.
  std::size_t cell_of(double length) const;

  std::vector<double> lengths;
  std::vector<double> log_intensities;  ///< at 2 i for end i, and at 2 i + 1 for middle i
  std::vector<double> factors;          ///< on the cycles, at the same places
};

/// Cycles count back from the end of the grid, where growth is fastest and needs the most digits.
/// Beyond the grid, which must outlive the curve, the speed is constant.
class GrowthCurve {
 public:
  GrowthCurve(const LengthGrid& grid, const ParisLaw& law);

  double cycles_left(double length) const {
    return integral_from(length, &CurveNode::cycles, &CurveNode::slowness);
  }
  double cycles_left_at_node(std::size_t node) const { return nodes_[node].cycles; }
  double length_at(double cycles_left) const;

  /// Cycles for each mm.
  double slowness_at(double length) const;

  /// The integral of the squared slowness: the variance of the cycles left, at a scatter of 1.
  double spread_left(double length) const {
    return integral_from(length, &CurveNode::spread, &CurveNode::square);
  }

 private:
  struct CurveNode {
    double slowness, cycles, square, spread;
  };

  double integral_from(double length, double CurveNode::*integral,
                       double CurveNode::*integrand) const;

  const LengthGrid* grid_;
  std::vector<CurveNode> nodes_;
};

}  // namespace patina::detail

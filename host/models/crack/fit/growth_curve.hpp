// Curves of length against cycles.
#pragma once

#include <array>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

#include "host/models/crack/crack_spec.hpp"
#include "patina/cracks.hpp"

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

struct TwoRegimes {
  Reading start;
  ParisLaw first;
  double change_length = std::numeric_limits<double>::infinity();
  ParisLaw second{};

  bool changes() const { return change_length < std::numeric_limits<double>::infinity(); }
};

class FittedCurve {
 public:
  FittedCurve(const LengthGrid& grid, const TwoRegimes& regimes);

  double cycles_at(double length) const;
  double length_at(double cycles) const;

 private:
  GrowthCurve first_, second_;
  double change_length_, change_cycles_;
  double first_end_, second_end_;  ///< when each law would reach the end of the grid
};

/// Passes through the readings, and takes its shape between and beyond them from their fit.
class MeasuredCurve {
 public:
  MeasuredCurve(const LengthGrid& grid, const TwoRegimes& regimes,
                std::span<const Reading> readings);

  const FittedCurve& fitted() const { return fitted_; }
  double cycles_at(double length) const {
    return fitted_.cycles_at(length) + interpolate(lags_, length);
  }

  bool covers(double from, double to) const {
    return lags_.front()[0] <= from && to <= lags_.back()[0];
  }

 private:
  FittedCurve fitted_;
  std::vector<std::array<double, 2>> lags_;  ///< lengths, and their cycles less those of the fit
};

}  // namespace patina::detail

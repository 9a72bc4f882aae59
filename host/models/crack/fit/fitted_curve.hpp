// The two-regime curve of one specimen.
#pragma once

#include <array>
#include <limits>
#include <span>
#include <vector>

#include "host/models/crack/fit/growth_curve.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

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

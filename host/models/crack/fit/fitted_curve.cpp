#include "host/models/crack/fit/fitted_curve.hpp"

#include <algorithm>

namespace patina::detail {

FittedCurve::FittedCurve(const LengthGrid& grid, const TwoRegimes& regimes)
    : first_(grid, regimes.first),
      second_(regimes.changes() ? GrowthCurve(grid, regimes.second) : first_),
      change_length_(regimes.changes() ? regimes.change_length : regimes.start.length) {
  first_end_ = regimes.start.cycles + first_.cycles_left(regimes.start.length);
  change_cycles_ = first_end_ - first_.cycles_left(change_length_);
  second_end_ = change_cycles_ + second_.cycles_left(change_length_);
}

double FittedCurve::cycles_at(double length) const {
  return length < change_length_ ? first_end_ - first_.cycles_left(length)
                                 : second_end_ - second_.cycles_left(length);
}

double FittedCurve::length_at(double cycles) const {
  return cycles < change_cycles_ ? first_.length_at(first_end_ - cycles)
                                 : second_.length_at(second_end_ - cycles);
}

MeasuredCurve::MeasuredCurve(const LengthGrid& grid, const TwoRegimes& regimes,
                             std::span<const Reading> readings)
    : fitted_(grid, regimes) {
  for (const auto& [cycles, length] : readings)
    lags_.push_back({length, cycles - fitted_.cycles_at(length)});
  std::ranges::sort(lags_);
}

}  // namespace patina::detail

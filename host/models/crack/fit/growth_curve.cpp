#include "host/models/crack/fit/growth_curve.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/sort_distinct.hpp"

namespace patina::detail {
namespace {

/// In the log intensity. The curves of metals then hold to seven digits.
constexpr double cell_step = 0.02;

struct Knot {
  double x, y, slope;
};

/// Hermite's cubic between two knots, and their tangents beyond them.
double cubic(const Knot& low, const Knot& high, double x) {
  if (x <= low.x) return low.y + low.slope * (x - low.x);
  if (x >= high.x) return high.y + high.slope * (x - high.x);
  const double width = high.x - low.x;
  const double t = (x - low.x) / width;
  const double rise = high.y - low.y;
  return low.y + t * (rise + (1 - t) * ((1 - t) * (width * low.slope - rise) -
                                        t * (width * high.slope - rise)));
}

}  // namespace

double interpolate(std::span<const std::array<double, 2>> points, double x) {
  const auto high =
      std::ranges::upper_bound(points, x, {}, [](const auto& point) { return point[0]; });
  if (high == points.begin()) return points.front()[1];
  if (high == points.end()) return points.back()[1];
  const auto [x0, y0] = high[-1];
  const auto [x1, y1] = *high;
  return std::lerp(y0, y1, (x - x0) / (x1 - x0));
}

LengthGrid::LengthGrid(const CrackedPlate& plate, std::vector<double> breaks,
                       std::span<const std::array<double, 2>> correction) {
  const auto [from, to] = std::ranges::minmax(breaks);
  for (const auto& point : correction) breaks.push_back(std::clamp(point[0], from, to));
  sort_distinct(breaks);
  lengths = {from};
  for (std::size_t i = 1; i < breaks.size(); ++i) {
    const std::vector<double> piece = graded_lengths(plate, breaks[i - 1], breaks[i], cell_step);
    lengths.insert(lengths.end(), piece.begin() + 1, piece.end());
  }
  for (std::size_t place = 0; place + 1 < 2 * lengths.size(); ++place) {
    const double length = (lengths[place / 2] + lengths[(place + 1) / 2]) / 2;
    log_intensities.push_back(log_intensity(plate, length));
    factors.push_back(correction.empty() ? 1 : interpolate(correction, length));
  }
}

std::size_t LengthGrid::cell_of(double length) const {
  const auto first = lengths.begin() + 1;
  return static_cast<std::size_t>(std::upper_bound(first, lengths.end() - 1, length) - first);
}

GrowthCurve::GrowthCurve(const LengthGrid& grid, const ParisLaw& law)
    : grid_(&grid), nodes_(grid.lengths.size()) {
  const auto at = [&](std::size_t place) {
    return grid.factors[place] * slowness(law, grid.log_intensities[place]);
  };
  const double last = at(grid.factors.size() - 1);
  nodes_.back() = {last, 0, last * last, 0};
  for (std::size_t i = nodes_.size() - 1; i-- > 0;) {  // Simpson's rule
    const CurveNode& next = nodes_[i + 1];
    const double weight = (grid.lengths[i + 1] - grid.lengths[i]) / 6;
    const double first = at(2 * i);
    const double middle = at(2 * i + 1);
    nodes_[i] = {first, next.cycles + weight * (first + 4 * middle + next.slowness), first * first,
                 next.spread + weight * (first * first + 4 * middle * middle + next.square)};
  }
}

double GrowthCurve::integral_from(double length, double CurveNode::*integral,
                                  double CurveNode::*integrand) const {
  const auto knot = [&](std::size_t i) {
    return Knot{grid_->lengths[i], nodes_[i].*integral, -(nodes_[i].*integrand)};
  };
  const std::size_t cell = grid_->cell_of(length);
  return cubic(knot(cell), knot(cell + 1), length);
}

double GrowthCurve::length_at(double cycles_left) const {
  const auto knot = [&](std::size_t i) {
    return Knot{nodes_[i].cycles, grid_->lengths[i], -1 / nodes_[i].slowness};
  };
  const auto first = nodes_.begin() + 1;
  const auto end = std::partition_point(
      first, nodes_.end() - 1, [&](const CurveNode& node) { return node.cycles > cycles_left; });
  const auto cell = static_cast<std::size_t>(end - first);
  return cubic(knot(cell + 1), knot(cell), cycles_left);
}

double GrowthCurve::slowness_at(double length) const {
  const std::size_t cell = grid_->cell_of(length);
  const double share =
      (length - grid_->lengths[cell]) / (grid_->lengths[cell + 1] - grid_->lengths[cell]);
  return std::lerp(nodes_[cell].slowness, nodes_[cell + 1].slowness, std::clamp(share, 0.0, 1.0));
}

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

#include "host/methods/pde/forward/recombination.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace patina::detail::pde {
namespace {

/// The time, and the most continuous quantities.
constexpr std::size_t most_axes = most_dimensions + 1;
constexpr std::size_t most_moments = (most_axes + 1) * (most_axes + 2) / 2;

/// Values that differ by less than this share are equal.
constexpr double rounding = 1e-12;

using AxisValues = std::array<double, most_axes>;

struct CellPoint {
  AxisValues place;
  double mass;
  double* row;
};

struct CellShape {
  double mass = 0;
  AxisValues centre{}, sd{};
};

CellShape shape_of(std::span<const CellPoint> points) {
  CellShape shape;
  const AxisValues origin = points.front().place;
  AxisValues sums{}, squares{};
  for (const CellPoint& point : points) {
    shape.mass += point.mass;
    for (std::size_t i = 0; i < most_axes; ++i) {
      const double offset = point.place[i] - origin[i];
      sums[i] += point.mass * offset, squares[i] += point.mass * offset * offset;
    }
  }
  for (std::size_t i = 0; i < most_axes; ++i) {
    const double mean = sums[i] / shape.mass;
    shape.centre[i] = origin[i] + mean;
    const double sd = std::sqrt(std::max(squares[i] / shape.mass - mean * mean, 0.0));
    shape.sd[i] = sd > rounding * std::abs(shape.centre[i]) ? sd : 0;
  }
  return shape;
}

/// Caratheodory's construction, a point at a time. A new point's moments are a combination of those
/// kept, so mass can move between them until one has none left.
class MomentKeeper {
 public:
  MomentKeeper(const CellShape& shape, bool keeps_covariance)
      : shape_(shape), keeps_covariance_(keeps_covariance) {
    for (std::size_t i = 0; i < most_axes; ++i) {
      if (shape.sd[i] > 0) axes_[dimension_++] = i;
    }
    size_ = keeps_covariance ? (dimension_ + 1) * (dimension_ + 2) / 2 : dimension_ + 1;
    for (std::size_t i = 0; i < size_; ++i) inverse_[i][i] = 1;
  }

  void add(CellPoint point, Dither& dither) {
    const Moments parts = in_basis(point);
    const auto rest = std::span(parts).first(size_).subspan(rank_);
    const auto largest = std::ranges::max_element(rest, {}, [](double x) { return std::abs(x); });
    if (largest == rest.end() || std::abs(*largest) < 1e-6) return exchange(point, parts, dither);
    Moments ordered = parts;
    const std::size_t found = rank_ + static_cast<std::size_t>(largest - rest.begin());
    std::swap(ordered[rank_], ordered[found]);
    for (Moments& column : inverse_) std::swap(column[rank_], column[found]);
    pivot(rank_++, point, ordered);
  }

  /// With their masses made to add up exactly.
  std::span<const CellPoint> finish() {
    const std::span kept = std::span(kept_).first(rank_);
    double mass = 0;
    for (const CellPoint& point : kept) mass += point.mass;
    for (CellPoint& point : kept) point.mass *= shape_.mass / mass;
    return kept;
  }

 private:
  using Moments = std::array<double, most_moments + 1>;

  /// The shares of the kept points in this one's moments, and then what they cannot make up.
  Moments in_basis(const CellPoint& point) const {
    Moments moments{1}, parts{};
    std::size_t next = 1;
    for (std::size_t i = 0; i < dimension_; ++i)
      moments[next++] = (point.place[axes_[i]] - shape_.centre[axes_[i]]) / shape_.sd[axes_[i]];
    for (std::size_t i = 1; i <= dimension_ && keeps_covariance_; ++i) {
      for (std::size_t j = 1; j <= i; ++j) moments[next++] = moments[i] * moments[j];
    }
    const std::size_t size = size_;
    for (std::size_t j = 0; j < size; ++j) {
      for (std::size_t i = 0; i < size; ++i) parts[i] += inverse_[j][i] * moments[j];
    }
    return parts;
  }

  void pivot(std::size_t place, const CellPoint& point, const Moments& parts) {
    kept_[place] = point;
    const double reciprocal = 1 / parts[place];
    const std::size_t size = size_;
    for (std::size_t j = 0; j < size; ++j) {
      const double own = inverse_[j][place] * reciprocal;
      for (std::size_t i = 0; i < size; ++i) inverse_[j][i] -= parts[i] * own;
      inverse_[j][place] = own;
    }
  }

  /// Of the two directions in which mass may move, each is taken so often that on average none
  /// moves.
  void exchange(CellPoint point, const Moments& parts, Dither& dither) {
    double given = point.mass, taken = HUGE_VAL;
    std::size_t emptied_by_giving = rank_, emptied_by_taking = rank_;
    for (std::size_t j = 0; j < rank_; ++j) {
      if (kept_[j].mass < -parts[j] * given)
        given = kept_[j].mass / -parts[j], emptied_by_giving = j;
      if (parts[j] > 0 && kept_[j].mass < parts[j] * taken)
        taken = kept_[j].mass / parts[j], emptied_by_taking = j;
    }
    const bool gives = dither.next() * (given + taken) <= taken;
    const double moved = gives ? given : -taken, least = 1e-14 * point.mass;
    const std::size_t emptied = gives ? emptied_by_giving : emptied_by_taking;
    for (std::size_t j = 0; j < rank_; ++j)
      kept_[j].mass = std::max(kept_[j].mass + moved * parts[j], least);
    point.mass = std::max(point.mass - moved, least);

    if (emptied < rank_) pivot(emptied, point, parts);
  }

  CellShape shape_;
  bool keeps_covariance_;
  std::array<std::size_t, most_axes> axes_{};
  std::size_t dimension_ = 0, size_ = 0, rank_ = 0;
  std::array<Moments, most_moments> inverse_{};  ///< by columns
  std::array<CellPoint, most_moments> kept_{};
};

/// A k-d tree, whose cells are finer where there is more mass.
class CellDivider {
 public:
  CellDivider(const ProcessLayout& layout, std::size_t dimension, const AxisValues& scales,
              Dither dither)
      : layout_(layout),
        scales_(scales),
        moments_((dimension + 1) * (dimension + 2) / 2),
        dither_(dither) {}

  void divide(std::span<CellPoint> points, const CellShape& shape, double wanted) {
    const auto [axis, width] = widest_axis(shape);
    const auto moments = static_cast<double>(moments_);
    if (width == 0 || wanted < 1.5 * moments || points.size() <= moments_)
      return keep(points, shape, wanted > 0.3 * moments);
    const double middle = shape.centre[axis];
    const std::size_t along = axis;
    const auto upper = std::ranges::partition(
        points, [&](const CellPoint& point) { return point.place[along] < middle; });
    if (upper.empty() || upper.size() == points.size()) return keep(points, shape, true);
    const std::span low = points.first(points.size() - upper.size()),
                    high = points.last(upper.size());
    const CellShape low_shape = shape_of(low), high_shape = shape_of(high);
    const double low_claim = claim_of(low_shape), high_claim = claim_of(high_shape);
    const double share = low_claim + high_claim > 0 ? low_claim / (low_claim + high_claim) : 0.5;
    divide(low, low_shape, std::max(wanted * share, moments));
    divide(high, high_shape, std::max(wanted * (1 - share), moments));
  }

  std::vector<double*> kept;

 private:
  /// A spread counts against the column's own, and also against the size of the values, as it
  /// should for a crack that grows over decades.
  std::pair<std::size_t, double> widest_axis(const CellShape& shape) const {
    std::pair<std::size_t, double> widest{0, 0};
    for (std::size_t i = 0; i < most_axes; ++i) {
      if (shape.sd[i] == 0) continue;
      const double width =
          shape.sd[i] / scales_[i] + shape.sd[i] / (std::abs(shape.centre[i]) + shape.sd[i]);
      if (width > widest.second) widest = {i, width};
    }
    return widest;
  }

  double claim_of(const CellShape& shape) const {
    return std::pow(shape.mass * widest_axis(shape).second, 0.7);
  }

  void keep(std::span<CellPoint> points, const CellShape& shape, bool keeps_covariance) {
    MomentKeeper keeper(shape, keeps_covariance);
    for (const CellPoint& point : points) keeper.add(point, dither_);
    const std::span<const CellPoint> few = keeper.finish();
    for (std::size_t column = layout_.first_passenger; column < layout_.columns.size(); ++column) {
      double lost = 0;
      for (const CellPoint& point : points) lost += point.mass * point.row[column];
      for (const CellPoint& point : few) lost -= point.mass * point.row[column];
      for (const CellPoint& point : few) point.row[column] += lost / shape.mass;
    }
    for (const CellPoint& point : few)
      kept.emplace_back(point.row)[layout_.columns.size()] = point.mass;
  }

  const ProcessLayout& layout_;
  AxisValues scales_;
  std::size_t moments_;
  Dither dither_;
};

/// The column less its first value, over its length, and less its parts along the `known`
/// directions.
std::vector<double> rest_of(std::span<double* const> rows, std::size_t column,
                            const std::vector<std::vector<double>>& known) {
  std::vector<double> rest;
  rest.reserve(rows.size());
  for (const double* row : rows) rest.push_back(row[column] - rows[0][column]);
  const double length = std::sqrt(std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0));
  if (!(length > 1e-7 * std::abs(rows[0][column]) * std::sqrt(static_cast<double>(rows.size()))))
    return {};
  for (double& value : rest) value /= length;
  for (const std::vector<double>& direction : known) {
    const double along = std::inner_product(rest.begin(), rest.end(), direction.begin(), 0.0);
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= along * direction[i];
  }
  return rest;
}

}  // namespace

std::vector<std::size_t> spread_of(const ProcessLayout& layout, std::span<double* const> rows) {
  std::vector<std::vector<double>> directions;
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < layout.first_passenger; ++column) {
    if (!layout.columns[column].is_continuous) continue;
    std::vector<double> rest = rest_of(rows, column, directions);
    const double length =
        std::sqrt(std::inner_product(rest.begin(), rest.end(), rest.begin(), 0.0));
    if (!(length > 1e-5)) continue;
    for (double& value : rest) value /= length;
    directions.push_back(std::move(rest));
    columns.push_back(column);
  }
  return columns;
}

std::vector<double*> recombine(const ProcessLayout& layout, std::span<double* const> rows,
                               const Thinning& thinning) {
  std::vector<std::size_t> axes;
  for (std::size_t column = 0; column < layout.first_passenger; ++column) {
    const double first = rows[0][column];
    if (layout.columns[column].is_continuous && std::ranges::any_of(rows, [&](const double* row) {
          return std::abs(row[column] - first) > rounding * std::abs(first);
        }))
      axes.push_back(column);
  }
  if (axes.size() > most_axes) axes = spread_of(layout, rows);
  if (axes.size() > most_axes) throw TooSpread(axes);
  std::vector<CellPoint> points;
  points.reserve(rows.size());
  for (double* const row : rows) {
    CellPoint& point = points.emplace_back(CellPoint{{}, row[layout.columns.size()], row});
    for (std::size_t i = 0; i < axes.size(); ++i)
      point.place[i] = row[axes[i]] - (axes[i] == 0 ? thinning.landmark : 0);
  }
  const CellShape whole = shape_of(points);
  AxisValues own_scales{};
  for (std::size_t i = 0; i < axes.size(); ++i)
    own_scales[i] = std::max(whole.sd[i], 0.1 * thinning.scales[axes[i]]);
  CellDivider divider(layout, axes.size(), own_scales, thinning.dither);
  divider.divide(points, whole, thinning.wanted);
  return std::move(divider.kept);
}

}  // namespace patina::detail::pde

#include "host/math/polyline.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

namespace patina::detail {

Polyline::Polyline(std::shared_ptr<const std::vector<double>> its_knots,
                   std::vector<double> its_values)
    : knots(std::move(its_knots)),
      values(std::move(its_values)),
      is_non_negative(std::ranges::min(values) >= 0),
      rises(std::ranges::is_sorted(values)),
      falls(std::ranges::is_sorted(values, std::greater())) {}

double Polyline::operator()(double x) const {
  if (std::isnan(x)) return x;
  const auto row = static_cast<std::size_t>(std::ranges::upper_bound(*knots, x) - knots->begin());
  if (!slopes || row == 0 || row == knots->size()) return values[row];
  return values[row] + slopes->values[row] * (x - (*knots)[row - 1]);
}

std::shared_ptr<const Polyline> line_through(std::vector<double> xs,
                                             const std::vector<double>& ys) {
  std::vector<double> slopes(xs.size() + 1);
  for (std::size_t row = 1; row < xs.size(); ++row) {
    if (xs[row] > xs[row - 1]) slopes[row] = (ys[row] - ys[row - 1]) / (xs[row] - xs[row - 1]);
  }
  Polyline line = *steps_through(std::move(xs), ys);
  line.slopes = std::make_shared<Polyline>(line.knots, std::move(slopes));
  return std::make_shared<Polyline>(std::move(line));
}

std::shared_ptr<const Polyline> steps_through(std::vector<double> xs, std::vector<double> ys) {
  ys.insert(ys.begin(), ys.front());
  return std::make_shared<Polyline>(std::make_shared<std::vector<double>>(std::move(xs)),
                                    std::move(ys));
}

}  // namespace patina::detail

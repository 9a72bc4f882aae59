#pragma once

#include <cstddef>
#include <vector>

namespace patina::detail::quantization {

/// Points of one dimension, stored one after another.
struct PointSet {
  std::size_t dimension = 1;
  std::vector<double> values;

  std::size_t size() const { return values.size() / dimension; }
  double* operator[](std::size_t index) { return &values[index * dimension]; }
  const double* operator[](std::size_t index) const { return &values[index * dimension]; }
};

inline double squared_distance(const double* a, const double* b, std::size_t dimension) {
  double sum = 0;
  for (std::size_t axis = 0; axis < dimension; ++axis) {
    sum += (a[axis] - b[axis]) * (a[axis] - b[axis]);
  }
  return sum;
}

}  // namespace patina::detail::quantization

// Probability spread over the whole numbers, of which only the occupied range is stored.
#pragma once

#include <cstdint>
#include <vector>

namespace patina::detail::pde {

/// Mass that falls between two nodes is shared in the proportion that keeps its mean.
class Lattice {
 public:
  bool empty() const { return masses_.empty(); }
  std::int64_t first() const { return first_; }
  const std::vector<double>& masses() const { return masses_; }

  /// Adds `mass`, spread evenly between two places.
  void add_between(double from, double to, double mass);

  /// Adds `weight` times another lattice, moved by `shift`.
  void add(const Lattice& other, double weight, double shift);

  void scale(double factor);

  /// Drops the nodes beyond `last`, and negligible ones at both ends.
  void trim(double last);

  void clear() { masses_.clear(); }

 private:
  /// Makes room for `count` nodes from `first` on, and returns the first of them.
  double* reserve(std::int64_t first, std::size_t count);

  std::int64_t first_ = 0;
  std::vector<double> masses_;
};

}  // namespace patina::detail::pde

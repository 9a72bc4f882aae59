// The grids of a crack's PDE, in cycles and in length.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "host/models/crack/crack_spec.hpp"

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

/// Cycles for each mm of growth, from the law as it is stated.
double cycles_per_length(const CrackedPlate& plate, const ParisLaw& law, double length);

/// A mode that may hold probability within a stretch.
struct ActiveMode {
  std::size_t index;
  double rate;
  const std::vector<ModeWeight>* successors;
  double total_weight;
};

/// A range of lengths with one rule for each mode, and a hazard of at most 1 in any active one.
struct Stretch {
  double from;
  double to;
  std::vector<ActiveMode> modes;

  /// The start of one of its `cells` even parts.
  double edge(int cell, int cells) const { return from + (to - from) * cell / cells; }
};

/// Throws ComputationError if jumps are so frequent that it would take too many stretches.
std::vector<Stretch> cut_into_stretches(const CrackSpec& spec);

}  // namespace patina::detail::pde

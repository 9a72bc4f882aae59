// The mesh in crack length along which the forward equations are marched.
#pragma once

#include <cstddef>
#include <vector>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail::pde {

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

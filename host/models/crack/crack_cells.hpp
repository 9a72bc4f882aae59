// Tabulates cycles against length for each mode of a crack model.
#pragma once

#include <array>
#include <vector>

#include "host/models/crack/crack_spec.hpp"

namespace patina::detail {

/// One mode in one cell. The pairs are the coefficients of `bend`.
struct Passage {
  double cycles = 0;
  double later_cycles = 0;  ///< from the cell's end to the critical length
  std::array<double, 2> length_to_cycles{};
  std::array<double, 2> cycles_to_length{};
};

struct CrackCell {
  double from = 0;
  double to = 0;
  std::vector<Passage> passages;  ///< by mode
};

/// Cuts at the model's breaks, and then halves each cell until its cubics are within `tolerance` of
/// any life that passes through it. Throws InputError if that takes too many cells.
std::vector<CrackCell> cut_into_cells(const CrackSpec& spec, double tolerance);

}  // namespace patina::detail

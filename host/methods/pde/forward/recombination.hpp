// Thins the particles of one mode. They are divided into cells, and each cell keeps a few of its
// own, with new masses that preserve its mass, its centre and its covariance (Litterer and Lyons,
// 2012). So no state is made up, and no spread is added or lost.
#pragma once

#include <vector>

#include "host/methods/pde/forward/lattice.hpp"
#include "host/methods/pde/forward/layout.hpp"

namespace patina::detail::pde {

/// More columns differ among the paths than the cells can follow.
struct TooSpread : std::exception {
  explicit TooSpread(std::vector<std::size_t> its_columns) : columns(std::move(its_columns)) {}

  std::vector<std::size_t> columns;
};

struct Thinning {
  double wanted;                   ///< about so many rows
  std::span<const double> scales;  ///< a typical spread of each column
  double landmark;                 ///< the time towards which the cells grow finer
  Dither dither;
};

/// Returns the rows that it keeps, with neighbours next to each other. It changes their masses, and
/// their passengers so as to keep the totals.
std::vector<double*> recombine(const ProcessLayout& layout, std::span<double* const> rows,
                               const Thinning& thinning);

/// The continuous columns in which the rows differ, but for those that are linear in earlier ones.
std::vector<std::size_t> spread_of(const ProcessLayout& layout, std::span<double* const> rows);

}  // namespace patina::detail::pde

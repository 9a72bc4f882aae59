// A model's observed states cut into cells, each with a sample of the stays that begin in it.
#pragma once

#include <cstdint>
#include <vector>

#include "host/study/cell_tree.hpp"
#include "host/study/degradation.hpp"
#include "patina/options.hpp"

namespace patina::detail {

struct Grid {
  CellTree tree;
  StayLog stays;                         ///< cell by cell
  std::vector<std::uint32_t> first_row;  ///< of each cell, and one past the last
  StayLog starts;                        ///< the first stays of some lives
};

struct GridsData {
  std::uint64_t fingerprint = 0;  ///< of the model
  std::uint64_t seed = 0;
  std::uint64_t points = 0;
  std::uint64_t lives = 0;         ///< that were sampled
  std::uint64_t longest_life = 0;  ///< in stays
  Grid fine{};
  Grid coarse{};  ///< a quarter the size and from other lives, for the error of the value
};

/// Dynamic programming takes a step for each stay of the longest life.
inline constexpr double max_typical_stays = 5000;

/// Lives have about `typical_stays` stays. Throws InputError if an argument is out of range.
GridsData train_grids(const Degradation& model, double typical_stays, int points,
                      std::uint64_t seed, const Control& control);

}  // namespace patina::detail

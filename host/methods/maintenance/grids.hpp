// A model's observed states cut into cells, each with a sample of the stays that begin in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "host/study/degradation.hpp"
#include "host/study/rule.hpp"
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

/// More modes than this share the points of this many.
inline constexpr std::size_t most_full_grids = 4;

/// With a grid of at most `points` cells for each mode in the sample. The age is a coordinate only
/// if the model `uses_time`, or the horizon ends a notable share of the lives.
CellTree partition_states(const StayLog& sample, std::size_t points, bool uses_time);

}  // namespace patina::detail

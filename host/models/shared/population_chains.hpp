// Jump chains, from populations whose members pause as each stay begins.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "host/engine/legs.hpp"
#include "host/study/jump_chains.hpp"

namespace patina::detail {

struct ChainSource {
  LegModel legs;
  double horizon;  ///< a chain that passes it is given a failure far beyond it
  double typical_length;

  /// From the other columns of a state at this stage: fills in its coordinates, and returns
  /// its mode.
  std::function<std::int32_t(std::uint32_t stage, std::span<const double> state, double* point)>
      describe{};
  std::size_t coordinates = 0;
  std::function<std::uint32_t(std::uint32_t)> next_stage = [](std::uint32_t stage) {
    return stage;
  };

  /// From so many columns of a member that has ended at fault or unfinished.
  std::function<std::string(std::span<const double>)> describe_fault{};
  std::size_t end_width = 0;
};

std::unique_ptr<JumpChains> population_chains(ChainSource source, const Control& control);

}  // namespace patina::detail

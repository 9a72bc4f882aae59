// The mean remaining life of a corroding part, against its state.
#pragma once

#include <cstddef>
#include <vector>

#include "host/study/study.hpp"
#include "patina/options.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// The mean remaining life of an unprotected part at the start of a stay, before its rate is drawn.
struct RemainingLife {
  std::size_t environment;
  double clock;
  double loss;
  Estimate life;
};

std::vector<RemainingLife> remaining_life_table(const CorrosionSpec& spec,
                                                const PdeOptions& options, const Control& control);

}  // namespace patina::detail

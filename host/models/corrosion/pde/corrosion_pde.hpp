// The PDE of a corroding part: its solver, and the mean remaining life against its state.
#pragma once

#include <cstddef>
#include <vector>

#include "host/methods/pde/solver.hpp"
#include "host/models/corrosion/corrosion_spec.hpp"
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

namespace pde {

/// The model and `control` must outlive it.
std::unique_ptr<Solver> make_solver(const CorrosionSpec& spec, const Control& control);

}  // namespace pde
}  // namespace patina::detail

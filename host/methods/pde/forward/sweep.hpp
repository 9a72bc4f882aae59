// Solves the forward equation at one resolution, once for each shift of the lattice.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "host/methods/pde/forward/transport.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

/// For each mode, by its key: the operations that its flows have taken, and their number.
using ModeEfforts = std::map<std::string, std::pair<double, double>>;

struct SweepPlan {
  double nodes = 0;        ///< of quadrature, for a mode that holds all the mass
  std::size_t shifts = 1;  ///< of the lattice, each of which gives a solution
  double step_tolerance = 1e-6;
  double most_work = 0;  ///< in operations
  Picturing picturing = Picturing::none;
  bool only_finds_modes = false;  ///< by following one particle from each, once
  double nodes_a_particle = 4;
  double foreseen_bytes = 0;  ///< of one shift
  ModeEfforts efforts{};  ///< of an earlier sweep; a mode that is costly to follow gets fewer nodes
};

struct SweepOutcome {
  std::vector<MassLedger> ledgers;  ///< by shift
  LawSamples samples;
  ModeEfforts efforts{};
  double work = 0;
  std::size_t bytes = 0, particles = 0;  ///< of one shift, at their most
  bool is_whole = true;  ///< or else it ran out of work or of memory, and has nothing
};

inline constexpr double most_bytes = 3e9;

/// The shifts that are held at once: two, to start the threads; or all, if their long runs are
/// compared.
std::size_t fewest_at_once(const ProcessLayout& layout, const ForwardQuestion& question);

/// With `Picturing::states` it throws TooSpread if the states at one time differ in too many ways.
SweepOutcome sweep(const ProcessLayout& layout, const ForwardQuestion& question,
                   const SweepPlan& plan, const Control& control);

}  // namespace patina::detail::pde

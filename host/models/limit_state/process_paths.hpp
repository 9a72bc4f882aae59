// The paths of a limit state's processes, as the flows and the dated jumps of a PDMP.
#pragma once

#include <span>

#include "host/formula/graph.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

/// From the standard normal coordinates of all the processes. Each follows a cubic through its
/// expansion's values and slopes at the ends of short cells; a rough one follows a line.
void add_process_paths(Graph& graph, std::span<const Expr> coordinates, PdmpSpec& spec);

/// In their place, holds them and g at one of `times`: that whose number is the horizon.
void freeze_processes(Graph& graph, std::span<const Expr> coordinates,
                      std::span<const double> times, PdmpSpec& spec);

}  // namespace patina::detail::formula

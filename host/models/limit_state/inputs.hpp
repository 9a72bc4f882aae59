// The random inputs of a limit state, as formulas of a path's first draws.
#pragma once

#include "host/formula/graph.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

/// The host may give normal values in place of draws, and so save turning them there and back.
enum class Draws { uniform, normal };

/// Sets the initial values of a limit state, and its draws: one for each coordinate. Its processes
/// get their paths, or with `frozen_times` what `freeze_processes` gives them.
void draw_inputs(Graph& graph, Draws kind, PdmpSpec& spec,
                 std::span<const double> frozen_times = {});

}  // namespace patina::detail::formula

// The two ways to solve the forward equation.
#pragma once

#include "host/methods/pde/forward/mode_graph.hpp"
#include "host/methods/pde/forward/question.hpp"
#include "patina/options.hpp"

namespace patina::detail::pde {

/// False if it has too many modes for its dates. Particles visit only those that hold mass.
bool is_affordable(const ProcessLayout& layout, const ModeGraph& chain,
                   const ForwardQuestion& question);

/// To a relative 1e-6, whatever the tolerance.
ForwardSolution solve_chain(const ProcessLayout& layout, const ModeGraph& chain,
                            const ForwardQuestion& question, const Control& control);

/// Throws TooSpread or TooManyModes, and does so quickly.
void survey(const ProcessLayout& layout, const ForwardQuestion& question, const Control& control);

/// Refines until the tolerance is met, or the next resolution would pass the limits.
ForwardSolution solve_by_particles(const ProcessLayout& layout, ForwardQuestion question,
                                   const Control& control);

}  // namespace patina::detail::pde

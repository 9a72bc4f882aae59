// A limit state from formulas as plain data, and its paths as a PDMP: its variables never change,
// and only its processes flow and jump.
#pragma once

#include <span>

#include "host/formula/graph.hpp"
#include "host/math/random_inputs.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

struct LimitStateSpec {
  RandomInputs inputs;
  Formula g;
  double span = 0;  ///< of its processes' expansions
};

namespace formula {

/// The host may give normal values in place of draws, and so save turning them there and back.
enum class Draws { uniform, normal };

/// Sets the initial values of `spec`, and its draws: one for each coordinate. Its processes get
/// their paths, or with `frozen_times` what `freeze_processes` gives them.
void draw_inputs(Graph& graph, Draws kind, const LimitStateSpec& parts, PdmpSpec& spec,
                 std::span<const double> frozen_times = {});

/// From the standard normal coordinates of all the processes. Each follows a cubic through its
/// expansion's values and slopes at the ends of short cells; a rough one follows a line.
void add_process_paths(Graph& graph, std::span<const Expr> coordinates, const LimitStateSpec& parts,
                       PdmpSpec& spec);

/// In their place, holds them and g at one of `times`: that whose number is the horizon.
void freeze_processes(Graph& graph, std::span<const Expr> coordinates, const RandomInputs& inputs,
                      std::span<const double> times, PdmpSpec& spec);

}  // namespace formula

}  // namespace patina::detail

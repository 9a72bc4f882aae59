// A limit state from formulas as plain data, and its paths as a PDMP: its variables never change,
// and only its processes flow and jump.
#pragma once

#include <map>
#include <span>

#include "host/formula/laws.hpp"
#include "host/math/random_inputs.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

struct LimitStateSpec {
  RandomInputs inputs;
  Formula g;
  double span = 0;  ///< of its processes' expansions

  /// By variable: the laws with open numbers, for which `inputs` has a standard normal law or 0.
  std::map<std::size_t, formula::FormulaLaw> open_laws{};
};

namespace formula {

/// The host may give normal values in place of draws, and so save turning them there and back.
enum class Draws { uniform, normal };

/// Sets the initial values of `spec`, and its draws: one for each coordinate. Its processes get
/// their paths, or with `frozen_times` are held at one of those: that whose number is the horizon.
void draw_inputs(Graph& graph, Draws kind, const LimitStateSpec& parts, PdmpSpec& spec,
                 std::span<const double> frozen_times = {});

}  // namespace formula

}  // namespace patina::detail

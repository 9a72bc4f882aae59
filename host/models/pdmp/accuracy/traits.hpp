// What a model's formulas say of the arithmetic that it needs.
#pragma once

#include <algorithm>
#include <optional>

#include "host/formula/graph.hpp"
#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

struct Traits {
  bool has_odes = false;
  bool has_draws = false;
  bool sets_timers = false;  ///< a jump copies the time into a variable
  bool has_clocks = false;
  double extreme = 1;  ///< the constant whose size is farthest from 1

  /// Two constants whose difference single precision would spoil.
  std::optional<std::pair<double, double>> close_pair{};
};

Traits traits_of(const PdmpSpec& spec);

/// The numbers in its formulas: constants, and the largest parts that are made of parameters.
std::vector<Expr> numbers_in(const PdmpSpec& spec, Graph& graph);

/// Sets `extreme` and `close_pair` from such numbers.
void add_sizes(std::vector<double> numbers, Traits& traits);

/// Beyond this size of a constant, or its inverse, a product may leave the range of a float.
inline constexpr double safe_size = 1e20;

/// How many times the work of a small model one of its steps takes.
inline double width_of_model(const PdmpSpec& spec) {
  return spec.may_be_costly ? std::max(1.0, static_cast<double>(spec.variables.size()) / 16) : 1;
}

/// The inputs that change between jumps.
std::vector<Expr> flowing_inputs(const PdmpSpec& spec, Graph& graph);

}  // namespace patina::detail::formula

// The functions that a formula may call.
#pragma once

#include <cstddef>
#include <span>
#include <string_view>

#include "host/formula/graph.hpp"

namespace patina::detail::formula {

struct Function {
  std::string_view name;
  std::string_view parameters;  ///< as a message shows them; one that ends in "..." takes more
  Expr (*build)(std::span<const Expr> arguments);
  bool draws = false;

  bool takes(std::size_t arguments) const;
};

std::span<const Function> all_functions();

/// A number counts as true unless it is 0.
Expr as_condition(Expr value);

}  // namespace patina::detail::formula

// The functions that every formula may call.
#pragma once

#include "host/formula/scope.hpp"

namespace patina::detail::formula {

const Scope& built_in_functions();

/// A number counts as true unless it is 0.
Expr as_condition(Expr value);

}  // namespace patina::detail::formula

// Reads probability laws, by any of their usual parameters.
#pragma once

#include "host/base/toml/field.hpp"
#include "host/formula/laws.hpp"
#include "host/formula/scope.hpp"

namespace patina::detail {

/// A table, whose keys may be formulas in that scope.
formula::FormulaLaw read_law(const Field& field, const formula::Scope& scope,
                             formula::Graph& graph);

/// A number or a law, whose keys may be formulas of numbers.
Law read_law(const Field& field);

/// The same, of a quantity that cannot be negative.
Law read_non_negative_law(const Field& field);

}  // namespace patina::detail

// Reads the correlations of random variables, for Nataf's model.
#pragma once

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "host/base/toml/field.hpp"
#include "host/math/random_inputs.hpp"

namespace patina::detail {

using NamedFields = std::vector<std::pair<std::string, Field>>;

/// The places among the variables of the matrix's rows: as listed, or else as they are written. A
/// bare matrix may leave out the variables that are plain numbers.
std::vector<std::size_t> correlated_variables(const Field& field, const NamedFields& variables);

/// Cholesky's factor of the correlations of the normal variables behind those at the places
/// `random`. A variable's series is asked for only if it is correlated.
Matrix read_correlation(const Field& field, const NamedFields& variables,
                        const std::vector<std::size_t>& random,
                        const std::function<HermiteSeries(std::size_t)>& series_of);

}  // namespace patina::detail

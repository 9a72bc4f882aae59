// Reads the random inputs of a limit state: its variables and their correlations.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "host/io/field.hpp"
#include "host/study/random_inputs.hpp"

namespace patina::detail {

using NamedFields = std::vector<std::pair<std::string, Field>>;

/// `model` is the table that may hold `correlation`.
RandomInputs read_inputs(const Field& model, const NamedFields& variables);

}  // namespace patina::detail

// Reads the random inputs of a limit state: its variables, their correlations, and its processes.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "host/base/toml/field.hpp"
#include "host/math/random_inputs.hpp"

namespace patina::detail {

using NamedFields = std::vector<std::pair<std::string, Field>>;

/// `model` is the table that may hold `correlation`. A process is expanded up to the time `span`,
/// unless that would take too high an order.
RandomInputs read_inputs(const Field& model, const NamedFields& variables,
                         const NamedFields& processes = {}, std::optional<double> span = {});

}  // namespace patina::detail

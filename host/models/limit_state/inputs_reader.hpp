// Reads the random inputs of a limit state: its variables, their correlations, and its processes.
#pragma once

#include <optional>
#include <span>

#include "host/models/shared/correlation_reader.hpp"

namespace patina::detail {

/// `model` is the table that may hold `correlation`. A process is expanded up to the time `span`,
/// unless that would take too high an order. The variables' laws are read, unless they are given.
RandomInputs read_inputs(const Field& model, const NamedFields& variables,
                         const NamedFields& processes = {}, std::optional<double> span = {},
                         std::span<const Law> laws = {});

}  // namespace patina::detail

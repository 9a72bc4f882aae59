// Runs the methods that take a model, and judges their differences.
#pragma once

#include "host/methods/method.hpp"

namespace patina::detail {

/// `sampler` runs first, with the options of the simulation.
Comparison compare_methods(const Method& sampler, const MethodCall& call);

}  // namespace patina::detail

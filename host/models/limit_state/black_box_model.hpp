// A limit state that the host can only evaluate, as the engine runs it.
#pragma once

#include "host/engine/runnable.hpp"

namespace patina::detail {

/// A path fails at the first of `times` at which g is 0 or less, and stays so.
Runnable runnable_black_box(const BlackBoxSpec& spec, const std::vector<double>& times);

}  // namespace patina::detail

// Notices a stiff flow, by a race of the two integrators on a few paths.
#pragma once

#include "host/study/pdmp_spec.hpp"
#include "host/study/study.hpp"

namespace patina::detail::formula {

/// Whether Rosenbrock's method takes clearly less work. That depends on the study alone.
bool is_stiff(PdmpSpec spec, const Output& output);

}  // namespace patina::detail::formula

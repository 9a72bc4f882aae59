// The fixed dates at which a model changes, and its hazard may with it.
#pragma once

#include <span>
#include <vector>

#include "host/study/pdmp_spec.hpp"

namespace patina::detail::formula {

/// In order: for each of the times, the last such date up to it, the one before that, and the next.
std::vector<double> dates_around(const PdmpSpec& spec, std::span<const double> times);

}  // namespace patina::detail::formula

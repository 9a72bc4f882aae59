// What a model says that its author is unlikely to mean.
#pragma once

#include <string>
#include <vector>

#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

/// Warnings, each with its remedy.
std::vector<std::string> likely_slips(const PdmpSpec& spec);

}  // namespace patina::detail

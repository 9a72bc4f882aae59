#pragma once

#include <string>

#include "patina/result.hpp"

namespace patina::cli {

/// The verdict of a comparison, with where and by how much any method is off.
std::string explain_verdict(const Comparison& comparison, const std::string& time_unit);

}  // namespace patina::cli

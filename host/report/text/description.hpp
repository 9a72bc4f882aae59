// A model in a few words.
#pragma once

#include <string>

#include "host/study/study.hpp"

namespace patina::report {

/// Such as "a crack from 9 to 49.8 mm, in 40 modes".
std::string describe(const detail::ModelSpec& model);

}  // namespace patina::report

// Results as the terminal shows them.
#pragma once

#include <span>
#include <string>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::cli {

/// Such as "a crack from 9 to 49.8 mm, in 40 modes".
std::string describe(const detail::ModelSpec& model);

/// How each result was found, and then their estimates side by side.
std::string summary(const detail::StudyData& study, std::span<const Result> results);

/// Its paths, or its grids.
std::string how_found(const Result& result);

}  // namespace patina::cli

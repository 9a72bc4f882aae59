// Saved grids and rules.
#pragma once

#include <filesystem>
#include <string>

#include "host/methods/maintenance/grids.hpp"
#include "host/study/rule.hpp"
#include "host/study/study.hpp"

namespace patina::detail {

/// Whether any state of this dimension leads to a cell.
bool is_sound(const CellTree& tree, std::size_t dimension);

std::string file_of(const GridsData& grids);
std::string file_of(const RuleData& rule);

/// These throw InputError for a damaged file, or one from another model than the study's.
GridsData read_grids(const std::filesystem::path& file, const StudyData& study);
RuleData read_rule(const std::filesystem::path& file, const StudyData& study);

}  // namespace patina::detail

#pragma once

#include <span>
#include <string>

#include "host/base/files/text_file.hpp"
#include "host/base/toml/settings.hpp"
#include "host/study/variants.hpp"

namespace patina::detail {

struct ModelKind;

/// A test may add one of its own, before any study is read.
std::vector<ModelKind>& model_kinds();

/// Reads and checks a study. Its output times are left empty if it names none.
StudyData read_study(const Text& text, const std::string& source,
                     std::span<const Setting> settings = {});

/// Of the study with these settings.
std::shared_ptr<const StudyVariants> variants_of(Text text, std::string source,
                                                 std::vector<Setting> settings);

}  // namespace patina::detail

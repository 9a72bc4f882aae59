#pragma once

#include <span>
#include <string>

#include "host/base/files/text_file.hpp"
#include "host/base/toml/settings.hpp"
#include "patina/study.hpp"

namespace patina::detail {

/// As if the settings had been written into the text, in their order.
Study study_from(const Text& text, const std::string& source,
                 std::span<const Setting> settings = {});

}  // namespace patina::detail

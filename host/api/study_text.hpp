#pragma once

#include <span>
#include <string>

#include "host/io/settings.hpp"
#include "host/io/text_file.hpp"
#include "patina/study.hpp"

namespace patina::detail {

/// As if the settings had been written into the text, in their order.
Study study_from(const Text& text, const std::string& source,
                 std::span<const Setting> settings = {});

}  // namespace patina::detail

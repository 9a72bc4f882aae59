// A study as the text of a file.
#pragma once

#include <string>

#include "host/base/json.hpp"

namespace patina::detail {

/// Under a comment.
std::string study_file_text(const Json& study, const std::string& remark);

}  // namespace patina::detail

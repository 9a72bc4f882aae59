// Reads the failure curve of a user's own solver.
#pragma once

#include <optional>
#include <string>

#include "host/study/study.hpp"
#include "patina/result.hpp"

namespace patina::detail {

/// The curve as a result of the method "user", in order of time. A missing error is NaN.
Result read_curve(std::string_view text, const std::string& source, const StudyData& study,
                  std::optional<char> decimal_mark);

}  // namespace patina::detail

// The nearest known name to one that was mistyped.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace patina::detail {

/// Such as `Did you mean "rate"?`, with all the names if they are few. There must be one at least.
std::string suggestion(std::string_view typed, std::span<const std::string_view> names);

}  // namespace patina::detail

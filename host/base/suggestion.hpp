// The nearest known name to one that was mistyped.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace patina::detail {

/// Such as `Did you mean "rate"?`, and the choices. It offers no name that may mean something else.
std::string suggestion(std::string_view typed, std::span<const std::string_view> names);

}  // namespace patina::detail

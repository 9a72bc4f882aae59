// Wording for messages.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace patina::detail {

/// Such as "1 mode" or "40 modes".
inline std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

}  // namespace patina::detail

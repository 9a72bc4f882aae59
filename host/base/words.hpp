// Wording for messages.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace patina::detail {

/// Such as "1 mode" or "40 modes".
inline std::string counted(std::size_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

/// Such as `"A", "B", "C" and 4 more`.
inline std::string listed(std::span<const std::string> names) {
  constexpr std::size_t most = 3;
  std::string text;
  for (std::size_t i = 0; i < names.size() && i < most; ++i)
    text += (i == 0 ? "\"" : ", \"") + names[i] + '"';
  return names.size() <= most ? text
                              : text + " and " + std::to_string(names.size() - most) + " more";
}

/// The nearest name, if a slip of the fingers or of case explains the difference.
std::optional<std::string_view> nearest_name(std::string_view typed,
                                             std::span<const std::string_view> names);

/// Such as `Did you mean "rate"?`, and the choices. It offers no name that may mean something else.
std::string suggestion(std::string_view typed, std::span<const std::string_view> names);

}  // namespace patina::detail

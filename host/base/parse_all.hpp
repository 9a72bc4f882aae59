#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace patina::detail {

/// If the text is such a number and nothing else.
template <class Number>
std::optional<Number> parse_all(std::string_view text) {
  Number value{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace patina::detail

#include "host/common/suggestion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>
#include <vector>

namespace patina::detail {
namespace {

constexpr std::size_t most_choices_listed = 12;

/// Levenshtein's distance, ignoring case.
std::size_t edit_distance(std::string_view typed, std::string_view known) {
  const auto lower = [](char letter) { return std::tolower(static_cast<unsigned char>(letter)); };
  std::vector<std::size_t> row(known.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : typed) {
    std::size_t diagonal = row[0]++;
    for (std::size_t i = 1; i < row.size(); ++i) {
      const bool same = lower(letter) == lower(known[i - 1]);
      const std::size_t best = std::min({row[i] + 1, row[i - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = std::exchange(row[i], best);
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view typed, std::span<const std::string_view> names) {
  const std::string_view nearest = *std::ranges::min_element(
      names, {}, [&](std::string_view name) { return edit_distance(typed, name); });
  if (names.size() > most_choices_listed) return fmt::format("Did you mean \"{}\"?", nearest);
  return fmt::format("Did you mean \"{}\"? The choices here are: {}.", nearest,
                     fmt::join(names, ", "));
}

}  // namespace patina::detail

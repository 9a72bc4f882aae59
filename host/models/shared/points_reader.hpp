// Reads the points of a table or of a tabulated law, from the study or from a file beside it.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/toml/field.hpp"

namespace patina::detail {

inline constexpr std::size_t max_table_points = 100'000;

struct TablePoints {
  std::vector<double> xs, ys;
};

/// From the lists `x`, which increases, and `y_key`.
TablePoints read_points(const Field& table, std::string_view y_key);

/// With a caret under the entry at `place` of the list `key`.
[[noreturn]] void reject_point(const Field& table, std::string_view key,
                               const std::vector<double>& values, std::size_t place,
                               const std::string& problem, const std::string& remedy);

/// Puts lists in the place of each `file` of the model's tables and laws, so that all that follows
/// sees their contents. Returns the files, whose paths start from the folder of `source`.
std::vector<std::filesystem::path> inline_table_files(toml::table& study,
                                                      const std::string& source);

}  // namespace patina::detail

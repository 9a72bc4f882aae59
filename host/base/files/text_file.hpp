// The one place that turns a user's file into text.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace patina::detail {

inline constexpr std::size_t max_input_megabytes = 32;

/// UTF-8 without a byte-order mark, whose lines end in "\n".
struct Text {
  std::string content;
  bool from_code_page = false;  ///< some bytes were not UTF-8, and were taken as Windows-1252
};

/// Takes UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends. Messages call it `name`.
Text decode_text(std::string bytes, const std::string& name);

std::string read_bytes(const std::filesystem::path& file, std::size_t max_megabytes);

Text read_text(const std::filesystem::path& file);

/// Also takes a workbook. `choice` is the flag or the key that names its sheet.
Text read_table_text(const std::filesystem::path& file, std::string_view sheet = {},
                     std::string_view choice = "--sheet");

inline std::string code_page_warning(const std::string& name) {
  return name +
         ": not UTF-8, so it is read as Windows-1252. If its names look wrong, save it as UTF-8.";
}

}  // namespace patina::detail

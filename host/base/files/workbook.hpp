// Turns a sheet of an Excel workbook (.xlsx) into the text that a CSV file of it would have.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace patina::detail {

inline constexpr std::size_t max_unpacked_megabytes = 128;

inline bool is_zip_archive(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

/// `sheet` is a name, a number from 1, or empty for the only sheet that holds a table. Each row is
/// on the line of its number. `choice` is the flag or the key that names a sheet.
std::string text_of_workbook(std::string_view bytes, const std::string& name,
                             std::string_view sheet, std::string_view choice);

}  // namespace patina::detail

// Decides which columns of a table hold whose cycles and lengths.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/models/crack/readings/measurement_columns.hpp"

namespace patina::detail {

/// Columns by their index. A long table has one series, and a wide one has one for each specimen.
struct ReadingSeries {
  std::string name;
  std::size_t cycles = 0;
  std::size_t length = 0;
};

struct Layout {
  std::vector<ReadingSeries> series;
  std::optional<std::size_t> specimen{};  ///< the column of names, in a long table
  std::vector<std::size_t> ignored{};
  bool is_guess = false;  ///< it rests on headings that were not understood
};

/// The remedy for a table whose layout is in doubt.
inline constexpr std::string_view columns_remedy =
    "Readings must run down the rows. Name the columns in order with --columns: "
    "specimen,cycles,length for a long table, and "
    "length,cycles or cycles,length for a wide one, as the last name repeats; skip leaves one out.";

/// From `stated`, which is spelt as for --columns, or else from the headings. Throws InputError.
Layout find_layout(const Table& table, const MeasuredColumns& found, const std::string& stated);

/// Throws InputError if a column of loads differs, unless `may_refuse` is false. Returns warnings
/// of that, and of any other column that parts the specimens into groups.
std::vector<std::string> check_conditions(const Table& table, const MeasuredColumns& found,
                                          const Layout& layout, bool may_refuse);

}  // namespace patina::detail

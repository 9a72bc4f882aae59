// Decides which columns of a table hold whose times and readings.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/analyses/readings/measurement_columns.hpp"

namespace patina::detail {

/// A test machine holds its load to about this share of it.
inline constexpr double load_scatter = 0.02;

/// Columns by their index. A long table has one series, and a wide one has one for each specimen.
struct ReadingSeries {
  std::string name;
  std::size_t time = 0;
  std::optional<std::size_t> reading{};  ///< empty in a table of lifetimes
};

struct Layout {
  std::vector<ReadingSeries> series;
  std::optional<std::size_t> specimen{};  ///< the column of names, in a long table
  std::vector<std::size_t> ignored{};
  bool is_guess = false;  ///< it rests on headings that were not understood
  std::vector<std::size_t> parameters{}, outcomes{};
  std::optional<std::size_t> origin{};
};

/// The remedy for a table whose layout is in doubt.
std::string columns_remedy(const Vocabulary& vocabulary);

/// From `stated`, which is spelt as for --columns, or else from the headings. Throws InputError.
Layout find_layout(const Table& table, const MeasuredColumns& found, const std::string& stated,
                   const Vocabulary& vocabulary);

/// Throws InputError if a column of loads differs, unless `may_refuse` is false. Returns warnings
/// of that, and of any other column that parts the specimens into groups.
std::vector<std::string> check_conditions(const Table& table, const MeasuredColumns& found,
                                          const Layout& layout, bool is_of_cracks, bool may_refuse);

}  // namespace patina::detail

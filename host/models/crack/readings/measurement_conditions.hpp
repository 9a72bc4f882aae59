// The columns of a table that are not read, but may tell that its tests differ.
#pragma once

#include <string>
#include <vector>

#include "host/models/crack/readings/measurement_layout.hpp"

namespace patina::detail {

/// Throws InputError if a column of loads differs, unless `may_refuse` is false. Returns warnings
/// of that, and of any other column that parts the specimens into groups.
std::vector<std::string> check_conditions(const Table& table, const MeasuredColumns& found,
                                          const Layout& layout, bool may_refuse);

}  // namespace patina::detail

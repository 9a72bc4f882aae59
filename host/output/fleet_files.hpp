// The JSON and the CSV of a fleet.
#pragma once

#include <string>

#include "host/analyses/fleet/fleet.hpp"

namespace patina::detail {

/// Each row's result is on a line of its own.
std::string fleet_json(const Fleet& fleet, int threads);

std::string fleet_csv_header(const Fleet& fleet);

/// The lines of one row of the table: one for each time.
std::string fleet_csv_rows(const Fleet& fleet, std::size_t row);

}  // namespace patina::detail

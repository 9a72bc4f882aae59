// Joins a list of assets to the records of their inspections.
#pragma once

#include "host/analyses/fleet/asset_table.hpp"
#include "host/study/records.hpp"

namespace patina::detail {

/// A record for each asset, in the list's order and with its parameters. They are joined by the
/// first column of the list that holds all the records' names. Throws InputError.
Records records_of_assets(const AssetTable& assets, Records records);

}  // namespace patina::detail

// Reads crack lengths against cycles, from a wide or a long table.
#pragma once

#include <string>

#include "host/base/files/text_file.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

/// In mm and cycles, with the specimens in the natural order of their names, and each one's
/// readings in order of cycles. Throws InputError, with the flag that would settle a doubt.
Measurements read_measurement_table(const Text& text, const std::string& source,
                                    const TableOptions& options);

}  // namespace patina::detail

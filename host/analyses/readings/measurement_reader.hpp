// Reads what has been seen of specimens or assets, from a table in any layout.
#pragma once

#include <string>

#include "host/analyses/readings/vocabulary.hpp"
#include "host/base/files/text_file.hpp"
#include "patina/cracks.hpp"

namespace patina::detail {

/// With the specimens in the natural order of their names. Throws InputError, with the flag that
/// would settle a doubt.
Records read_records(const Text& text, const std::string& source, const TableOptions& options,
                     const Vocabulary& vocabulary);

/// The specimen of this name, or the only one.
std::size_t place_of_specimen(const std::vector<std::string>& names,
                              const std::optional<std::string>& name, const std::string& source);

}  // namespace patina::detail

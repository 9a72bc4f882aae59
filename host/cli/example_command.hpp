#pragma once

#include <optional>
#include <string>

namespace patina::cli {

/// The example of this name as it is; for no name, a list of them all. Throws InputError.
std::string example_text(const std::optional<std::string>& name);

}  // namespace patina::cli

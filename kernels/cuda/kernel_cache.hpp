// Keeps compiled kernels between runs, in PATINA_CACHE_DIR or else the user's cache folder.
#pragma once

#include <functional>
#include <string>

namespace patina::detail {

/// What `make` gave for this recipe before, or else gives now. A cache that is damaged or cannot be
/// written only costs time.
std::string cached(const std::string& recipe, const std::function<std::string()>& make);

}  // namespace patina::detail

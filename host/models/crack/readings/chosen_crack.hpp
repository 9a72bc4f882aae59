#pragma once

#include "patina/cracks.hpp"

namespace patina::detail {

/// The specimen of this name, or the only one, with so many of its first readings, or all.
Specimen chosen_crack(const Measurements& measurements, const std::optional<std::string>& name,
                      std::optional<std::size_t> readings);

}  // namespace patina::detail

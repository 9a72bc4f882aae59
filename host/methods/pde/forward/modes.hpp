// The discrete part of a state.
#pragma once

#include <string>
#include <vector>

#include "host/methods/pde/forward/layout.hpp"

namespace patina::detail::pde {

/// The discrete columns as bytes, with each run of like units once. A continuous column counts only
/// by whether it is 0, since many paths may rest there.
void pack_mode(const ProcessLayout& layout, FixedRow row, std::string& key);

/// Of a chain, whose columns are all discrete. The time and the passengers are 0, and the mass 1.
void unpack_mode(const ProcessLayout& layout, const std::string& key, StateRow row);

/// Thrown with the modes that were found before there were too many.
struct TooManyModes : std::exception {
  TooManyModes(const ProcessLayout& layout, const std::vector<const std::string*>& keys);

  std::vector<std::size_t> varying;      ///< the discrete columns that differ among them
  std::vector<std::size_t> many_valued;  ///< those of them that are more like a measure than a mode
};

}  // namespace patina::detail::pde

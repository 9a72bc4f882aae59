// The random inputs of a model, as groups of its first draws that are independent of each other.
#pragma once

#include <string>
#include <vector>

#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

struct DrawGroup {
  std::string name;
  std::vector<std::size_t> draws;  ///< by their places among those of the initial state
};

/// Variables that share a draw are one group, as are like units and the terms of a process. A
/// variable that only follows from others is in none.
std::vector<DrawGroup> random_groups(const PdmpSpec& spec);

}  // namespace patina::detail

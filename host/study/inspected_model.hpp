// A PDMP with what an inspection sees of it: the table [prediction].
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/study/pdmp_spec.hpp"

namespace patina::detail {

struct InspectedModel {
  PdmpSpec spec;
  std::optional<Formula> observed{};
  std::optional<Formula> error{};      ///< the sd of a reading
  std::optional<Formula> detection{};  ///< the chance of finding anything
  std::string unit{};                  ///< of the readings; may be empty

  /// What a record may mention. They have effects, and no cause.
  std::vector<PdmpSpec::Jump> repairs{};
};

}  // namespace patina::detail

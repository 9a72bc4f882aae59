// A corrosion model as plain data. docs/reference/studies.md gives the meaning of each field.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "host/math/law.hpp"

namespace patina::detail {

enum class Clock { per_stay, since_protection_loss, since_manufacture };

inline constexpr std::array<std::string_view, 3> clock_names{"per-stay", "since-protection-loss",
                                                             "since-manufacture"};

struct Environment {
  std::string name;
  double mean_stay = 0;
  double transition_time = 0;
  Law rate;
};

struct CorrosionSpec {
  double threshold = 0;
  Clock clock = Clock::per_stay;
  Law protection;
  std::vector<Environment> environments;
};

}  // namespace patina::detail

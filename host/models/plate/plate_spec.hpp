// The corroded plate as plain data. docs/reference/studies.md gives the meaning of each field.
#pragma once

#include <array>
#include <string_view>

namespace patina::detail {

struct PlateSpec {
  double length = 0, width = 0, thickness = 0;
  double young = 0, poisson = 0, hardening = 0;
  double transition_time = 0, depth_time = 0;
  int refinement = 1;
  int corrosion_steps = 4;
};

/// Its inputs, in their order. The last may be a process.
enum PlateInput {
  pit_half_length,
  pit_half_width,
  pit_depth,
  coating_life,
  strain_limit,
  yield_stress,
  plate_load
};

inline constexpr std::array<std::string_view, 7> plate_input_names{
    "pit_half_length", "pit_half_width", "pit_depth", "coating_life",
    "strain_limit",    "yield_stress",   "load"};

}  // namespace patina::detail

// Writes a program as CUDA source, around the kernel that the built-in models use.
#pragma once

#include <string>

#include "kernels/core/program.hpp"

namespace patina::detail {

inline constexpr const char* generated_tally_kernel = "patina_tally";
inline constexpr const char* generated_times_kernel = "patina_exit_times";

/// A program holds only numbers, so no text of a user's can reach the compiler.
std::string generated_source(const Program& program);

}  // namespace patina::detail

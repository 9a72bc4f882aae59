// From a program to CUDA source, and from that to kernels, which are kept between runs.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "kernels/core/program.hpp"

namespace patina::detail {

inline constexpr const char* generated_tally_kernel = "patina_tally";
inline constexpr const char* generated_times_kernel = "patina_exit_times";
inline constexpr const char* generated_pieces_kernel = "patina_pieces";
inline constexpr const char* generated_leg_kernel = "patina_leg";

/// The first two of those, or the third. A program that has legs gets the last alone.
enum class KernelSet { for_one_study, for_fleets };

/// A program holds only numbers, so no text of a user's can reach the compiler. The values of its
/// open constants are not in the source.
std::string generated_source(const Program& program, KernelSet kernels = KernelSet::for_one_study);

/// What those kernels read: its table, and its listing if they interpret it.
std::vector<double> device_table(const Program& program);

/// The kernels' headers are part of the program, so that it needs no source tree.
struct EmbeddedHeader {
  const char* name;
  const char* text;
};

std::span<const EmbeddedHeader> embedded_headers();

/// The cubin for an architecture such as 86, from the cache if it is there. For one that NVRTC does
/// not know, or if asked, it is PTX for the driver to compile. Throws ComputationError if NVRTC is
/// missing or fails.
std::string compile_kernels(const std::string& source, int architecture, bool as_ptx = false);

/// Its version and its file, once it has compiled the kernels' headers. Throws ComputationError.
std::string working_nvrtc();

/// What `make` gave for this recipe before, or else gives now. A cache that is damaged or cannot be
/// written only costs time.
std::string cached(const std::string& recipe, const std::function<std::string()>& make);

}  // namespace patina::detail

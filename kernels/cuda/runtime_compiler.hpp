// Compiles generated source with NVRTC, which is loaded only when it is first needed.
#pragma once

#include <span>
#include <string>

namespace patina::detail {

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

}  // namespace patina::detail

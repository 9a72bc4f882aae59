// NVRTC is loaded when a model first needs it, so that all else runs without it.
#pragma once

#include <filesystem>
#include <string>

namespace patina::detail {

struct Nvrtc {
  void* handle;
  std::filesystem::path file;
  std::string version;
};

/// These throw ComputationError, which says how to get it.
const Nvrtc& nvrtc();
void* nvrtc_function(const char* name);

#define PATINA_NVRTC(name) reinterpret_cast<decltype(&(name))>(nvrtc_function(#name))

}  // namespace patina::detail

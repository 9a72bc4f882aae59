// Stands in for NVRTC and the loader of its code: the generated source is built by the host's
// compiler as a shared object, whose kernels then run on the launcher.
#include <dlfcn.h>
#include <fmt/format.h>

#include <cstdlib>
#include <map>

#include "kernels/cuda/runtime_compiler.hpp"
#include "tests/launcher/machine.hpp"
#include "tests/support/files.hpp"

namespace {

/// Entries that take their arguments as cudaLaunchKernelExC does.
constexpr const char* entries = R"(
template <class Batch, class Sink, class Sums>
void call(void (*kernel)(Batch, Sink, Sums), void** given) {
  kernel(*static_cast<Batch*>(given[0]), *static_cast<Sink*>(given[1]), *static_cast<Sums*>(given[2]));
}
extern "C" void enter_patina_tally(void** given) { call(patina::detail::patina_tally, given); }
extern "C" void enter_patina_exit_times(void** given) { call(patina::detail::patina_exit_times, given); }
)";

}  // namespace

/// The image is the name of the shared object.
std::string patina::detail::compile_kernels(const std::string& source, int /*architecture*/) {
  static const test::Folder folder;
  static std::map<std::string, std::string> built;
  const auto [entry, is_new] =
      built.try_emplace(source, folder / fmt::format("{}.so", built.size()));
  if (!is_new) return entry->second;
  const std::string command =
      fmt::format("{} '{}' -o '{}'", PATINA_HOST_COMPILE,
                  folder.write("model.cpp", source + entries), entry->second);
  // NOLINTNEXTLINE(bugprone-command-processor): the command is the build's own
  if (std::system(command.c_str()) != 0) throw ComputationError("the host's compiler failed");
  return entry->second;
}

cudaError_t cudaLibraryLoadData(cudaLibrary_t* library, const void* code,
                                cudaJitOption* /*jitOptions*/, void** /*jitOptionsValues*/,
                                unsigned /*numJitOptions*/, cudaLibraryOption* /*libraryOptions*/,
                                void** /*libraryOptionValues*/, unsigned /*numLibraryOptions*/) {
  *library = static_cast<cudaLibrary_t>(dlopen(static_cast<const char*>(code), RTLD_NOW));
  return *library != nullptr ? cudaSuccess : cudaErrorInvalidKernelImage;
}

cudaError_t cudaLibraryGetKernel(cudaKernel_t* pKernel, cudaLibrary_t library, const char* name) {
  *pKernel = static_cast<cudaKernel_t>(dlsym(library, fmt::format("enter_{}", name).c_str()));
  return *pKernel != nullptr ? cudaSuccess : cudaErrorSymbolNotFound;
}

cudaError_t cudaLibraryUnload(cudaLibrary_t library) {
  return dlclose(library) == 0 ? cudaSuccess : cudaErrorInvalidValue;
}

cudaError_t cudaLaunchKernelExC(const cudaLaunchConfig_t* config, const void* func, void** args) {
  return launcher::launch(
      *config, [=] { reinterpret_cast<void (*)(void**)>(const_cast<void*>(func))(args); });
}

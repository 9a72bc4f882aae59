// Keeps compiled kernels between runs, in PATINA_CACHE_DIR or else the user's cache folder.
#include <fmt/format.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <map>

#include "kernels/cuda/runtime_compiler.hpp"

namespace patina::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_entries = 200;
constexpr const char* entry_extension = ".patina-kernel";

fs::path cache_folder() {
  const auto setting = [](const char* name) {
    const char* const value = std::getenv(name);
    return fs::path(value == nullptr ? "" : value);
  };
  if (!setting("PATINA_CACHE_DIR").empty()) return setting("PATINA_CACHE_DIR");
  if (!setting("XDG_CACHE_HOME").empty()) return setting("XDG_CACHE_HOME") / "patina";
  return setting("HOME").empty() ? fs::path() : setting("HOME") / ".cache/patina";
}

std::string hash_of(std::string_view bytes) {
  return fmt::format("{:016x}", std::hash<std::string_view>()(bytes));
}

void drop_oldest(const fs::path& folder) {
  std::multimap<fs::file_time_type, fs::path> entries;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    if (entry.path().extension() == entry_extension)
      entries.emplace(entry.last_write_time(), entry);
  }
  for (; entries.size() > most_entries; entries.erase(entries.begin()))
    fs::remove(entries.begin()->second);
}

void store(const fs::path& file, const std::string& bytes) {
  const fs::path draft =
      fs::path(file).replace_extension(fmt::format("{}{}", syscall(SYS_gettid), entry_extension));
  fs::create_directories(file.parent_path());
  std::ofstream(draft, std::ios::binary) << bytes;
  fs::rename(draft, file);
  drop_oldest(file.parent_path());
}

}  // namespace

// An entry is the whole recipe, the hash of the product, and the product.
std::string cached(const std::string& recipe, const std::function<std::string()>& make) {
  const fs::path folder = cache_folder();
  if (folder.empty()) return make();
  const fs::path file = folder / (hash_of(recipe) + entry_extension);
  std::ifstream stream(file, std::ios::binary);
  const std::string entry(std::istreambuf_iterator<char>(stream), {});
  const std::size_t heading = recipe.size() + hash_of("").size();
  if (entry.size() > heading) {
    std::string product = entry.substr(heading);
    if (entry.starts_with(recipe + hash_of(product))) return product;
  }

  std::string product = make();
  try {
    store(file, recipe + hash_of(product) + product);
  } catch (const fs::filesystem_error&) {
    return product;  // it will be made again next time
  }
  return product;
}

}  // namespace patina::detail

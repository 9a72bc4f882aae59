#pragma once

#include <gmock/gmock.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <string>

#include "patina/error.hpp"

namespace patina::test {

namespace fs = std::filesystem;

inline const fs::path examples = PATINA_EXAMPLES;

/// Other people's data, which the repository does not hold.
inline fs::path outside_data() {
  const char* const chosen = std::getenv("PATINA_DATA_DIR");
  return chosen != nullptr ? chosen : examples / "../../shared/data";
}

inline std::string contents(const fs::path& file) {
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw std::runtime_error("cannot read " + file.string());
  return {std::istreambuf_iterator<char>(stream), {}};
}

/// With the first `from` changed to `to`.
inline std::string edited(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

/// As UTF-16, for text in ASCII.
inline std::string widened(const std::string& text, bool big_endian) {
  std::string bytes;
  for (const char letter : text)
    bytes += big_endian ? std::string{0, letter} : std::string{letter, 0};
  return bytes;
}

/// The message of the InputError that `work` throws.
template <class Work>
std::string refusal(const Work& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(it was accepted)";
}

/// A temporary folder, removed at the end.
class Folder {
 public:
  Folder() {
    std::string name = testing::TempDir() + "patina-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
    path_ = name;
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  std::string operator/(const std::string& name) const { return path_ / name; }
  std::ptrdiff_t size() const { return std::distance(fs::directory_iterator(path_), {}); }

  std::string write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path_ / name, std::ios::binary) << bytes;
    return path_ / name;
  }

 private:
  fs::path path_;
};

}  // namespace patina::test

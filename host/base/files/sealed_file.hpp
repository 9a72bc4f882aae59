// Binary files that say what they are, and show any damage.
//
// The first line is text: "patina KIND FORMAT BYTES CHECKSUM". So many bytes follow, in
// little-endian order; a list is its length in 64 bits and then its items.
#pragma once

#include <bit>
#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace patina::detail {

static_assert(std::endian::native == std::endian::little);

/// CRC-64/XZ.
std::uint64_t checksum(std::string_view bytes);

struct FileKind {
  std::string_view name;
  int format;               ///< that is written; all earlier ones are read too
  std::string_view remedy;  ///< for a file that cannot be used
};

class SealedWriter {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  std::string sealed(const FileKind& kind) const;

 private:
  template <class Plain>
  void put(const Plain& value) {
    body_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }

  template <class Plain>
  void put(const std::vector<Plain>& values) {
    put(std::uint64_t{values.size()});
    body_.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(Plain));
  }

  std::string body_;
};

/// Every failure throws InputError, with the reason.
class SealedReader {
 public:
  SealedReader(const std::filesystem::path& file, const FileKind& kind);

  /// Of bytes that messages call `source`.
  SealedReader(std::string source, std::string bytes, const FileKind& kind);

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  int format() const { return format_; }

  /// For what must hold of the contents.
  void expect(bool is_sound) const;
  [[noreturn]] void refuse(std::string_view reason) const;

 private:
  void take(void* to, std::size_t count);

  template <class Plain>
  void get(Plain& value) {
    take(&value, sizeof value);
  }

  template <class Plain>
  void get(std::vector<Plain>& values) {
    std::uint64_t count = 0;
    get(count);
    expect(count <= bytes_.size() / sizeof(Plain));
    values.resize(count);
    take(values.data(), count * sizeof(Plain));
  }

  std::string name_;
  FileKind kind_;
  std::string bytes_;
  std::size_t place_ = 0;
  int format_ = 0;
};

}  // namespace patina::detail

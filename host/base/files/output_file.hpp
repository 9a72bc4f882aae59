// A file that replaces its predecessor only once it is complete.
#pragma once

#include <cstdio>
#include <filesystem>
#include <string_view>

namespace patina::detail {

/// Writes a draft beside the file, and renames it at the end. Where the file system allows, the
/// draft has no name until then, so that a process that is killed leaves none. A pipe or a device
/// is written directly, and "-" is standard output. Every failure throws InputError.
class OutputFile {
 public:
  /// Opens it at once, so that a wrong path is found before any work is done.
  explicit OutputFile(std::filesystem::path name);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  bool is_standard_output() const { return stream_ == stdout; }

  /// The regular file that it will replace or create; empty if it is written directly.
  const std::filesystem::path& target() const { return target_; }

  void write(std::string_view text);
  void commit();

  /// The same, unless the file exists by now; it returns whether it has.
  bool commit_as_first();

  int descriptor() const { return fileno(stream_); }

  /// Keeps incomplete contents under another name, such as "a.partial.csv", and returns it.
  std::filesystem::path commit_as_partial();

 private:
  void open_draft();
  void name_draft();
  [[noreturn]] void fail() const;

  std::filesystem::path name_;
  std::filesystem::path target_;
  std::filesystem::path draft_;
  std::FILE* stream_ = nullptr;
};

/// The lock is on the file itself and passes to each successor, so it ends with the process and
/// leaves nothing behind. Every failure throws InputError.
class OwnedFile {
 public:
  explicit OwnedFile(std::filesystem::path name);
  OwnedFile(const OwnedFile&) = delete;
  OwnedFile& operator=(const OwnedFile&) = delete;
  ~OwnedFile();

  bool exists() const { return locked_ >= 0; }
  void replace(std::string_view contents);

 private:
  void release();
  [[noreturn]] void refuse() const;

  std::filesystem::path name_;
  int locked_ = -1;
};

}  // namespace patina::detail

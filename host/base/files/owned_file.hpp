// A file that one process at a time may read and replace.
#pragma once

#include <filesystem>
#include <string_view>

namespace patina::detail {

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

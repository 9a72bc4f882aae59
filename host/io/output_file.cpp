#include "host/io/output_file.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <random>
#include <system_error>
#include <utility>

#include "patina/error.hpp"

namespace patina::detail {
namespace {

namespace fs = std::filesystem;

bool names_standard_output(const fs::path& name) {
  struct stat file {};
  struct stat output {};
  return name == "-" ||
         (stat(name.c_str(), &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
          !S_ISCHR(file.st_mode) && file.st_dev == output.st_dev && file.st_ino == output.st_ino);
}

/// A link keeps pointing to the file, even to one that does not exist yet.
fs::path behind_links(fs::path name) {
  std::error_code error;
  for (int depth = 0; depth < 40 && fs::is_symlink(name, error); ++depth) {
    name = name.parent_path() / fs::read_symlink(name, error);
  }
  const fs::path resolved = fs::weakly_canonical(fs::absolute(name, error), error);
  return error ? name : resolved;
}

}  // namespace

OutputFile::OutputFile(fs::path name) : name_(std::move(name)) {
  std::error_code unknown;
  if (names_standard_output(name_)) {
    stream_ = stdout;
  } else if (!name_.has_filename() || (fs::exists(name_, unknown) && !fs::is_regular_file(name_))) {
    stream_ = std::fopen(name_.c_str(), "wb");
  } else {
    open_draft();
  }
  if (stream_ == nullptr) fail();
}

void OutputFile::open_draft() {
  target_ = behind_links(name_);
  if (access(target_.c_str(), W_OK) != 0 && errno != ENOENT) fail();
  const fs::path draft =
      target_.parent_path() / fmt::format(".patina-{:08x}.tmp", std::random_device()());
  stream_ = std::fopen(draft.c_str(), "wbx");
  if (stream_ == nullptr) fail();
  draft_ = draft;
  std::error_code absent;
  const fs::perms permissions = fs::status(target_, absent).permissions();
  if (!absent) fs::permissions(draft_, permissions, absent);
}

OutputFile::~OutputFile() {
  if (stream_ != nullptr && !is_standard_output()) static_cast<void>(std::fclose(stream_));
  std::error_code ignored;
  if (!draft_.empty()) fs::remove(draft_, ignored);
}

void OutputFile::write(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stream_) != text.size()) fail();
}

void OutputFile::commit() {
  if (std::fflush(stream_) != 0) fail();
  if (draft_.empty()) return;
  if (fsync(fileno(stream_)) != 0 || std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
  draft_.clear();
}

fs::path OutputFile::commit_as_partial() {
  if (!target_.empty())
    name_ = target_.replace_extension(".partial" + target_.extension().string());
  commit();
  return name_;
}

void OutputFile::fail() const {
  throw InputError(
      fmt::format("{}: cannot be written: {}. Choose a file in a writable folder with room for it.",
                  name_.string(), std::generic_category().message(errno)));
}

}  // namespace patina::detail

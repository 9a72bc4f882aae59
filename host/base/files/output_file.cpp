#include "host/base/files/output_file.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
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

fs::path new_draft_in(const fs::path& folder) {
  return folder / fmt::format(".patina-{:08x}.tmp", std::random_device()());
}

/// A writer locks its draft just after making it, so one that is free and not new has none.
void remove_abandoned_drafts(const fs::path& folder) {
  std::error_code unknown;
  for (fs::directory_iterator entry(folder, unknown), end; entry != end; entry.increment(unknown)) {
    const std::string name = entry->path().filename();
    if (!name.starts_with(".patina-") || !name.ends_with(".tmp") ||
        !entry->is_regular_file(unknown) ||
        fs::file_time_type::clock::now() - entry->last_write_time(unknown) <
            std::chrono::minutes(1))
      continue;
    const int file = open(entry->path().c_str(), O_WRONLY | O_CLOEXEC);
    if (file < 0) continue;
    if (flock(file, LOCK_EX | LOCK_NB) == 0) fs::remove(entry->path(), unknown);
    close(file);
  }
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
  const fs::path folder = target_.parent_path();
  int file = access("/proc/self/fd", X_OK) == 0
                 ? open(folder.c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666)
                 : -1;
  if (file < 0) {
    remove_abandoned_drafts(folder);
    const fs::path draft = new_draft_in(folder);
    file = open(draft.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
    if (file < 0) fail();
    draft_ = draft;
  }
  flock(file, LOCK_EX | LOCK_NB);
  if (struct stat old{}; stat(target_.c_str(), &old) == 0) fchmod(file, old.st_mode & 07777);
  stream_ = fdopen(file, "wb");
}

/// Makes it whole on the disk, under a name of its own.
void OutputFile::name_draft() {
  if (std::fflush(stream_) != 0 || fsync(descriptor()) != 0) fail();
  if (!draft_.empty()) return;
  const fs::path draft = new_draft_in(target_.parent_path());
  if (linkat(AT_FDCWD, fmt::format("/proc/self/fd/{}", descriptor()).c_str(), AT_FDCWD,
             draft.c_str(), AT_SYMLINK_FOLLOW) != 0)
    fail();
  draft_ = draft;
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
  if (target_.empty()) return;
  name_draft();
  if (std::rename(draft_.c_str(), target_.c_str()) != 0) fail();
  draft_.clear();
}

bool OutputFile::commit_as_first() {
  name_draft();
  if (link(draft_.c_str(), target_.c_str()) == 0) return true;
  if (errno == EEXIST) return false;
  commit();  // the file system has no links
  return true;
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

// A file that one process at a time may read and replace.
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <utility>

#include "host/base/files/output_file.hpp"
#include "patina/error.hpp"

namespace patina::detail {
namespace {

/// A file system without locks grants them all.
bool takes_lock(int descriptor) {
  return flock(descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

bool is_still_named(int descriptor, const std::filesystem::path& name) {
  struct stat opened {};
  struct stat named {};
  return fstat(descriptor, &opened) == 0 && stat(name.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

}  // namespace

OwnedFile::OwnedFile(std::filesystem::path name)
    : name_(std::move(name)), locked_(open(name_.c_str(), O_RDWR | O_CLOEXEC)) {
  if (!exists() || (takes_lock(locked_) && is_still_named(locked_, name_))) return;
  release();
  refuse();
}

OwnedFile::~OwnedFile() { release(); }

void OwnedFile::release() {
  if (exists()) close(std::exchange(locked_, -1));
}

void OwnedFile::replace(std::string_view contents) {
  OutputFile successor(name_);
  successor.write(contents);
  takes_lock(successor.descriptor());
  if (exists()) {
    successor.commit();
  } else if (!successor.commit_as_first()) {
    refuse();
  }
  release();
  locked_ = fcntl(successor.descriptor(), F_DUPFD_CLOEXEC, 0);
}

void OwnedFile::refuse() const {
  throw InputError(name_.string() +
                   ": another run is using it. Wait for that to end, or name another file.");
}

}  // namespace patina::detail
